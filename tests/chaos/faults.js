const { setTimeout: sleep } = require('node:timers/promises');
const { Mutex, Semaphore } = require('async-mutex');
const { killServer } = require('../support/kill-server');
const { until } = require('../support/world');
const { randomFor } = require('./random');
const workloads = require('./workloads');

/** How many faults may be waiting for their moment, or healing, at one time. */
const overlap = 6;
/** Faults keep step with the work, so that on a slow machine they do not all strike the same few calls. */
const pace = { beforeFirst: 40, perFault: 5 };

const callsOn = ({ journal, provider }, { name }) => journal.runningOn(name) + provider.runningOn(name);
const allCalls = (stage) => stage.workers.working.reduce((sum, worker) => sum + callsOn(stage, worker), 0);

/** Each strike waits until its target has work in flight, and gives how many calls or writes it cut into. */
const onWorker =
  (strike) =>
  async (stage, { slot, random }) => {
    const busy = (worker) => worker.ready && callsOn(stage, worker) > 0 && worker;
    const worker = await until(() => busy(stage.workers.slots[slot]), 'a worker to have a call in flight');
    const calls = callsOn(stage, worker);
    return (await strike(worker, random, stage)) ?? calls;
  };

const onServer = (strike) => async (stage) => {
  const calls = await until(() => allCalls(stage), 'any call to be in flight');
  await strike(stage);
  return calls;
};

async function workReaches({ journal, provider }, count) {
  const begun = () => (journal.read(), journal.runs.size + provider.seen().total);
  for (let last; (last = begun()) < count;) await until(() => begun() > last, 'any session to make progress');
}

async function doom(member, cause) {
  member.doomed = true;
  cause();
  await until(() => !member.ready, `${member.name} to end`);
}

/** `share` is how many of each round of faults are of this kind. One target takes one fault at a time. */
const kinds = {
  'worker killed': {
    share: 4,
    target: 'worker',
    strike: onWorker((worker) => doom(worker, () => worker.child.kill('SIGKILL'))),
  },
  'worker killed at a commit': {
    share: 3,
    target: 'worker',
    strike: onWorker(async (worker, random, { journal }) => {
      const dieAfter = random.pick(['model.requested', 'model.replied', 'tool.started', 'tool.finished']);
      await doom(worker, () => worker.tell({ dieAfter }));
      // The step that committed, and the tools that never returned.
      return 1 + journal.runningOn(worker.name);
    }),
  },
  'worker stopped': {
    share: 1,
    target: 'worker',
    strike: onWorker((worker) => doom(worker, () => worker.child.kill('SIGTERM'))),
  },
  'worker frozen': {
    share: 3,
    target: 'worker',
    strike: onWorker(async (worker, random) => {
      worker.frozen = worker.child.kill('SIGSTOP');
      // Past the heartbeat timeout, so its calls go to another worker while it still holds them.
      await sleep(random.between(3500, 5500));
      worker.frozen = !worker.child.kill('SIGCONT');
    }),
  },
  'client killed in a send': {
    share: 10,
    target: 'client',
    async strike({ clients, traffic }, { slot, random }) {
      const client = await until(() => clients.slots[slot].ready && clients.slots[slot], 'a client to start');
      // If every user is waiting for a result, a new one comes.
      const newcomer = setTimeout(() => void traffic.playOne(workloads[0], `for-${client.name}`), 2000);
      await doom(client, () => client.tell({ dieInSend: { afterMs: random.pick([1, 3, 1000]) } }));
      clearTimeout(newcomer);
      return client.writesAtDeath;
    },
  },
  'Postgres killed': { share: 6, target: 'postgres', strike: onServer(({ home }) => killServer(home, 'postgres')) },
  'connections cut': {
    share: 10,
    target: 'postgres',
    strike: onServer(({ sql }) =>
      sql(`select pg_terminate_backend(pid) from pg_stat_activity where application_name = 'durable-rails'`),
    ),
  },
  'Temporal killed': { share: 2, target: 'temporal', strike: onServer(({ home }) => killServer(home, 'temporal')) },
  'Temporal wiped': {
    share: 1,
    target: 'temporal',
    strike: onServer(async ({ home, sql, wiped }) => {
      const atWork = () => sql('select id from rails.heads where active or has_tasks').catch(() => undefined);
      const busy = await until(atWork, 'Postgres to answer');
      for (const { id } of busy) wiped.add(id);
      await killServer(home, 'temporal', { wipe: true });
    }),
  },
};

/** Shuffled rounds, so that every 40 faults hold each kind. */
function plan(seed, count) {
  const round = Object.entries(kinds).flatMap(([kind, { share }]) => Array(share).fill(kind));
  const rounds = Array.from({ length: Math.ceil(count / round.length) }, (_, index) =>
    randomFor(seed, 'round', index).shuffle(round),
  );
  return rounds.flat().slice(0, count);
}

/** Strikes `count` times, and adds each strike to `struck` as `{ kind, inFlight }`. */
exports.inflict = async (stage, { seed, count, struck, shouldStop }) => {
  const room = new Semaphore(overlap);
  const targets = new Map();
  const turns = { worker: 0, client: 0 };
  let failure;
  const strikes = plan(seed, count).map((kind, index) =>
    room.runExclusive(() => {
      const { target, strike } = kinds[kind];
      const slot = target in turns ? turns[target]++ % 2 : 0;
      const random = randomFor(seed, 'fault', index);
      if (!targets.has(target + slot)) targets.set(target + slot, new Mutex());
      return targets.get(target + slot).runExclusive(async () => {
        if (failure || shouldStop()) return;
        try {
          await workReaches(stage, pace.beforeFirst + index * pace.perFault);
          await sleep(random.between(0, 300));
          struck.push({ kind, inFlight: await strike(stage, { slot, random }) });
        } catch (error) {
          failure ??= error;
        }
      });
    }),
  );
  await Promise.all(strikes);
  if (failure) throw failure;
};

exports.kindNames = Object.keys(kinds);
