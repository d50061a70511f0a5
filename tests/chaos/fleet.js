const { fork } = require('node:child_process');
const { once } = require('node:events');
const { join } = require('node:path');

/** Two processes of one kind at work, and a spare that has loaded its code and takes the place of one that dies. */
exports.Fleet = class {
  #all = new Set();
  #spawned = 0;
  #spare;
  #closed = false;

  constructor(kind, settings, onCrash) {
    Object.assign(this, { kind, settings, onCrash });
    this.#spare = this.#spawn();
    this.slots = [];
    for (const slot of [0, 1]) this.#fill(slot);
  }

  /** Those that are running and not frozen. */
  get working() {
    return this.slots.filter(({ ready, frozen }) => ready && !frozen);
  }

  async close() {
    this.#closed = true;
    await Promise.all([...this.#all].map(({ child, exited }) => (child.kill('SIGKILL'), exited)));
  }

  #fill(slot) {
    const member = (this.slots[slot] = this.#spare);
    this.#spare = this.#spawn();
    member.tell({ start: true });
    void member.exited.then(() => this.#closed || this.#fill(slot));
  }

  #spawn() {
    const name = `${this.kind}${++this.#spawned}`;
    const child = fork(join(__dirname, `${this.kind}-main.js`), [JSON.stringify({ ...this.settings, name })], {
      env: process.env,
      execArgv: [],
      stdio: ['ignore', this.settings.output, this.settings.output, 'ipc'],
    });
    const member = { name, child, tell: (message) => child.send(message, () => undefined) };
    child.on('message', ({ ready }) => (member.ready ||= ready && child.connected));
    child.on('exit', () => (member.ready = false));
    member.exited = once(child, 'exit').then(([code, signal]) => {
      this.#all.delete(member);
      const expected = this.#closed || (member.doomed && (signal === 'SIGKILL' || code === 0));
      if (!expected) this.onCrash(`${name} ended by itself (${signal ?? `exit code ${code}`})`);
    });
    this.#all.add(member);
    return member;
  }
};
