const { setTimeout: sleep } = require('node:timers/promises');
const { randomFor } = require('./random');

/** Plays the users: keeps each workload's sessions going through the clients, and remembers what they were told. */
exports.Traffic = class {
  /** By session id: its workload, and the acknowledged sends, cancels and results. */
  told = new Map();
  unfinished = new Set();
  #pending = new Map();
  #heard = new WeakSet();
  #requests = 0;
  #stopped = false;

  constructor(seed, clients, onError) {
    Object.assign(this, { seed, clients, onError });
  }

  start(workloads) {
    for (const workload of workloads)
      for (let lane = 0; lane < workload.sessions; lane++) void this.#play(workload, lane);
  }

  /** No new session begins. */
  stop() {
    this.#stopped = true;
  }

  writingOn(client) {
    return [...this.#pending.values()].filter((each) => each.client === client && each.operation !== 'result').length;
  }

  async #play(workload, lane) {
    for (let round = 0; !this.#stopped; round++) await this.playOne(workload, `${workload.name}-${lane}-${round}`);
  }

  async playOne(workload, id) {
    this.unfinished.add(id);
    await workload
      .drive(this.#session(workload, id), randomFor(this.seed, id))
      .catch((error) => (this.onError(`${id}: ${error.message}`), this.stop()));
    this.unfinished.delete(id);
  }

  #session(workload, session) {
    const told = { workload, sends: [], cancels: [], results: new Map(), filled: {} };
    this.told.set(session, told);
    const ask = (operation, details) => this.#ask({ agent: workload.name, session, operation, details });
    return {
      /** Sends a message that takes `steps` steps, `times` times with one id. */
      async send(steps, { whenBusy, times = 1 } = {}) {
        const id = `${session}-m${told.sends.length}`;
        for (let time = 0; time < times; time++) await ask('send', { id, whenBusy, text: `${id}: ${steps} to go` });
        told.sends.push({ id, whenBusy });
        return id;
      },
      async cancel(id) {
        await ask('cancel', { id });
        told.cancels.push(id);
      },
      emit: (event, payload, id) => ask('emit', { event, payload, id }),
      async fill(queue, items) {
        await ask('fill', { queue, items });
        told.filled[queue] = items;
      },
      async results() {
        for (const { id } of told.sends) if (!told.results.has(id)) told.results.set(id, await ask('result', { id }));
      },
    };
  }

  /** Repeats the request on another client for as long as its client dies. A client that is about to is asked first. */
  async #ask(message) {
    for (;;) {
      const request = ++this.#requests;
      const { working } = this.clients;
      const client = working.find(({ doomed }) => doomed) ?? working[request % working.length];
      if (!client) {
        await sleep(50);
        continue;
      }
      this.#listen(client);
      const answer = await new Promise((settle) => {
        this.#pending.set(request, { client, settle, operation: message.operation });
        client.tell({ ...message, request });
      });
      this.#pending.delete(request);
      if (answer?.error) throw new Error(`${message.operation} failed: ${answer.error}`);
      if (answer) return answer.value;
    }
  }

  #listen(client) {
    if (this.#heard.has(client)) return;
    this.#heard.add(client);
    client.child.on('message', (answer) => this.#pending.get(answer.request)?.settle(answer));
    client.child.on('exit', () => {
      client.writesAtDeath = this.writingOn(client);
      for (const each of this.#pending.values()) if (each.client === client) each.settle();
    });
  }
};
