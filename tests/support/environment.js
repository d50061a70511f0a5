// Runs tests among Node's own globals. Jest's sandbox puts a proxy behind every use of one, and has its own `Error`,
// `Object` and `process.env`, so libraries could not be shared between test files (see runtime.js).
const vm = require('node:vm');
const { ModuleMocker } = require('jest-mock');

// Jest insists on a context, so it gets one that stands for none.
const noSandbox = vm.createContext();
const { compileFunction } = vm;
vm.compileFunction = (code, names, options) =>
  compileFunction(
    code,
    names,
    options?.parsingContext === noSandbox ? { ...options, parsingContext: undefined } : options,
  );

const isJests = ({ description }) => /jest|EVENT_HANDLERS|TEST_TIMEOUT|RETRY/i.test(description);

module.exports = class Environment {
  global = globalThis;
  moduleMocker = new ModuleMocker(globalThis);
  #before = {
    console,
    exit: process.exit,
    variables: { ...process.env },
    symbols: Object.getOwnPropertySymbols(globalThis),
  };

  getVmContext = () => noSandbox;
  exportConditions = () => ['node', 'node-addons'];
  async setup() {}

  /** Leaves the process as the next test file expects it. */
  async teardown() {
    const { console, exit, variables, symbols } = this.#before;
    globalThis.console = console;
    process.exit = exit;
    for (const name of Object.keys(process.env)) Reflect.deleteProperty(process.env, name);
    Object.assign(process.env, variables);
    for (const symbol of Object.getOwnPropertySymbols(globalThis))
      if (isJests(symbol) && !symbols.includes(symbol)) Reflect.deleteProperty(globalThis, symbol);
  }
};
