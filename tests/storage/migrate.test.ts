import { execFile } from 'node:child_process';
import { promisify } from 'node:util';
import { migrate } from 'durable-rails';
import { migrations } from '../../src/migrations';
import { useWorld } from '../support/world';
import { startProxy } from './proxy';

const [raced, pooled, cut] = [useWorld(), useWorld(), useWorld()];
const names = Object.keys(migrations);

test('of several processes that find an empty database together, one migrates and all go on', async () => {
  const program = `
    const { migrate } = require('durable-rails');
    Promise.all([migrate(), migrate(), migrate()]).then((ran) => console.log(JSON.stringify(ran.flat())));`;
  const run = () => promisify(execFile)(process.execPath, ['-e', program], { env: raced.env(), cwd: __dirname });
  const outputs = await Promise.all([run(), run(), run()]);
  expect(outputs.flatMap(({ stdout }) => JSON.parse(stdout))).toEqual(names);
  expect(await raced.sql('select from rails.installation')).toHaveLength(1);
});

test('migrating takes no session lock, which a transaction pooler would strand', async () => {
  // These come before Postgres's own in the search path below.
  await pooled.sql(`create function public.pg_advisory_lock(bigint) returns void language plpgsql
                    as $$ begin raise 'a session lock was taken'; end $$`);
  const databaseUrl = `${pooled.connection.databaseUrl}?options=-c%20search_path%3Dpublic,pg_catalog`;
  expect(await migrate({ databaseUrl })).toEqual(names);
});

test('a migration that loses its connection starts again, and a later release’s migration is passed over', async () => {
  const proxy = await startProxy(cut.connection.databaseUrl);
  cut.defer(proxy.close);
  proxy.loseAnswer('insert into rails.migrations');
  expect(await migrate({ databaseUrl: proxy.url })).toEqual(names);
  expect(proxy.lost()).toBe(1);
  await cut.sql(`insert into rails.migrations (name) values ('9999-later')`);
  expect(await migrate({ databaseUrl: proxy.url })).toEqual([]);
});
