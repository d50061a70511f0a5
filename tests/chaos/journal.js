// The tools' own record of what they did. A line is written before the tool goes on, so it outlives any kill.
const { appendFileSync, closeSync, fstatSync, openSync, readSync } = require('node:fs');

exports.writerOf = (path, by) => (entry) => appendFileSync(path, `${JSON.stringify({ ...entry, by })}\n`);

exports.Journal = class {
  /** Each run of a tool or a task, by its id. */
  runs = new Map();
  #open = new Set();
  #offset = 0;
  #file;

  constructor(path) {
    this.path = path;
    this.#file = openSync(path, 'a+');
  }

  read() {
    const bytes = Buffer.alloc(fstatSync(this.#file).size - this.#offset);
    readSync(this.#file, bytes, 0, bytes.length, this.#offset);
    const whole = bytes.subarray(0, bytes.lastIndexOf('\n') + 1);
    this.#offset += whole.length;
    for (const line of whole.toString().split('\n').slice(0, -1)) {
      const entry = JSON.parse(line);
      const run = Object.assign(this.runs.get(entry.run) ?? {}, entry);
      this.runs.set(run.run, run);
      if (run.ended) this.#open.delete(run);
      else this.#open.add(run);
    }
  }

  runningOn(worker) {
    this.read();
    return [...this.#open].filter(({ by }) => by === worker).length;
  }

  close() {
    closeSync(this.#file);
  }
};
