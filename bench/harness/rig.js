const assert = require('node:assert/strict');
const { execSync } = require('node:child_process');
const { mkdtempSync, rmSync, statSync } = require('node:fs');
const { join } = require('node:path');
const { Client: Temporal, Connection } = require('@temporalio/client');
const pg = require('pg');
const { acquireStack } = require('../../dist/local');
const contestants = require('../contestants');
const { Child } = require('./process');

const bench = join(__dirname, '..');
// Not the system's temporary folder, which may be in memory, where a commit would cost nothing.
const cache = join(bench, '..', '.cache', 'bench');

function installPeers() {
  const cwd = join(bench, 'peers');
  const changedAt = (file) => statSync(join(cwd, file), { throwIfNoEntry: false })?.mtimeMs ?? 0;
  if (changedAt('node_modules/.package-lock.json') < changedAt('package-lock.json'))
    execSync('npm ci --ignore-scripts --no-audit --no-fund', { cwd, stdio: ['ignore', 2, 2] });
}

/** The one provider, the one Postgres and the one Temporal server, and the contestants that are running on them. */
class Rig {
  /** The stretches that were measured, each with the process that ran it. */
  timed = [];
  #running = [];
  #databases = [];
  #made = 0;
  #closed;

  static async open(options, folder) {
    const rig = Object.assign(new Rig(), { options, folder, home: mkdtempSync(join(cache, 'stack-')) });
    try {
      rig.provider = new Child(join(__dirname, 'provider.js'));
      rig.baseUrl = await rig.provider.call('listen');
      rig.stack = await acquireStack({ home: rig.home, postgres: true, temporal: true });
      rig.admin = new pg.Pool({ connectionString: rig.stack.databaseUrl, max: 1 }).on('error', () => undefined);
      for (const setting of ['fsync', 'synchronous_commit'])
        assert.equal((await rig.admin.query(`show ${setting}`)).rows[0][setting], 'on');
      rig.temporal = new Temporal({ connection: Connection.lazy({ address: rig.stack.temporalAddress }) });
      return rig;
    } catch (error) {
      await rig.close();
      throw error;
    }
  }

  /** An empty database, which lasts until the row ends. */
  async database() {
    const name = `bench_${this.#made++}`;
    await this.admin.query(`create database ${name}`);
    const url = this.stack.databaseUrl.replace(/\w+$/, name);
    const pool = new pg.Pool({ connectionString: url, max: 1 }).on('error', () => undefined);
    const database = { name, url, pool, one: async (text, values) => (await pool.query(text, values)).rows[0] };
    this.#databases.push(database);
    return database;
  }

  /** Starts a contestant in a process of its own. */
  async start(name, { database, label = name, ...settings } = {}) {
    const { file, postgres, ours, install, settings: own } = contestants[name];
    if (install) installPeers();
    if (postgres) database ??= await this.database();
    const profile = ours && this.options.profile ? ['--cpu-prof', `--cpu-prof-dir=${this.folder}`] : [];
    const child = Object.assign(new Child(join(bench, file), profile), { name, database });
    this.#running.push(child);
    await child.call('open', {
      baseUrl: this.baseUrl,
      databaseUrl: database && `${database.url}?application_name=${label}`,
      temporalAddress: this.stack.temporalAddress,
      ...own,
      ...settings,
    });
    return child;
  }

  /** Has `child` do `jobs`. It gives no time unless the provider saw all of the work done. */
  async run(child, jobs, { atOnce, warmUp } = {}) {
    await this.provider.call('expect', jobs);
    const limitMs = 300_000 + 100 * jobs.reduce((sum, { steps }) => sum + steps + 1, 0);
    const run = await child.call('run', { jobs, atOnce }, limitMs);
    if (!warmUp) this.timed.push({ pid: child.process.pid, from: run.began, to: run.began + run.ms });
    return { ...run, seen: await this.verify(jobs) };
  }

  verify(jobs) {
    const ids = jobs.map(({ id }) => id);
    return this.provider.call('verify', ids);
  }

  async walBytes() {
    return Number((await this.admin.query(`select pg_current_wal_insert_lsn() - '0/0' as bytes`)).rows[0].bytes);
  }

  async stopContestants() {
    await Promise.all(this.#running.splice(0).map((child) => child.stop()));
    for (const { name, pool } of this.#databases.splice(0)) {
      await pool.end();
      await this.admin.query(`drop database ${name} with (force)`);
    }
  }

  close() {
    return (this.#closed ??= (async () => {
      await Promise.all([...this.#running, this.provider].map((child) => child?.kill()));
      const pools = [this.admin, ...this.#databases.map(({ pool }) => pool)];
      await Promise.allSettled([...pools.map((pool) => pool?.end()), this.temporal?.connection.close()]);
      await this.stack?.release();
      rmSync(this.home, { recursive: true, force: true });
    })());
  }
}

module.exports = { Rig, cache };
