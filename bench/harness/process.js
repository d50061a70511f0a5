// Both ends of a call into a child process.
const { fork } = require('node:child_process');

const exitMs = 20_000;

class Child {
  #pending = new Map();
  #calls = 0;

  /** Its environment is empty, so it can find no key, proxy or tracing service. Its output goes to standard error. */
  constructor(file, execArgv = []) {
    this.process = fork(file, { env: {}, execArgv: ['--expose-gc', ...execArgv], stdio: ['ignore', 2, 2, 'ipc'] });
    this.process.on('message', ({ id, result, error }) =>
      error ? this.#pending.get(id)?.reject(new Error(error)) : this.#pending.get(id)?.resolve(result),
    );
    this.exited = new Promise((resolve) => this.process.once('exit', resolve)).then(() => {
      for (const { reject } of this.#pending.values()) reject(new Error(`${file} exited`));
    });
  }

  call(method, input, limitMs = 300_000) {
    const id = this.#calls++;
    let timer;
    return new Promise((resolve, reject) => {
      timer = setTimeout(() => reject(new Error(`${method} took more than ${limitMs} ms`)), limitMs);
      this.#pending.set(id, { resolve, reject });
      this.process.send({ id, method, input }, (error) => error && reject(error));
    }).finally(() => {
      clearTimeout(timer);
      this.#pending.delete(id);
    });
  }

  kill() {
    this.process.kill('SIGKILL');
    return this.exited;
  }

  async stop() {
    const timer = setTimeout(() => this.kill(), exitMs);
    if (this.process.connected) this.process.disconnect();
    await this.exited;
    clearTimeout(timer);
  }
}

/** Answers the parent's calls, and exits once the parent has let go or died. */
function serve({ close, ...methods }) {
  process.on('message', async ({ id, method, input }) => {
    const reply = await (async () => methods[method](input))().then(
      (result) => ({ result }),
      (error) => ({ error: error?.stack ?? String(error) }),
    );
    if (process.connected) process.send({ id, ...reply });
  });
  process.once('disconnect', () => {
    setTimeout(() => process.exit(1), exitMs);
    (async () => close?.())().finally(() => process.exit());
  });
}

module.exports = { Child, serve };
