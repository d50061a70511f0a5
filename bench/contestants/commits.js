// Drives the commit path alone, with no Temporal, model or tool in the way.
const { ensureHead } = require('../../dist/storage/heads');
const { Storage } = require('../../dist/storage/storage');
const { contestant } = require('../harness/contestant');
const { newJob, now, range, readPage } = require('../workload');

contestant(async ({ databaseUrl, poolSize }) => {
  const storage = await Storage.open(databaseUrl, poolSize);
  const newLog = async () => storage.log(await ensureHead(storage.db, newJob(0).id, 'reader'));

  /** As heavy as the heaviest commit of a step: 1 KB of content and a counter. */
  const commit = (log, page) =>
    log.commit((batch) => {
      batch.write([{ op: 'increment', key: 'pages', value: 1 }], {}, 'client');
      batch.add('message.added', { message: { role: 'user', content: readPage({ job: log.session.id, page }) } });
    });

  return {
    async commitFor({ sessions, ms }) {
      const logs = await Promise.all(range(sessions).map(newLog));
      const cpu = process.cpuUsage();
      const began = now();
      let commits = 0;
      await Promise.all(
        logs.map(async (log) => {
          while (now() < began + ms) await commit(log, commits++);
        }),
      );
      const { user, system } = process.cpuUsage(cpu);
      return { commits, began, ms: now() - began, cpuMs: (user + system) / 1000 };
    },
    close: () => storage.close(),
  };
});
