const assert = require('node:assert/strict');
const { connect } = require('../../dist');
const { spaceOf } = require('../../dist/storage/search');
const { count, number, spread, verdictOf } = require('../harness/report');
const { now, range } = require('../workload');

const targetMs = 100;
const vocabulary = 50_000;
const dimensions = 1536;

/** None is a stop word, so the commonest is in nearly every chunk, and 60 stand for twice as much prose. */
const word = (rank) => `w${rank}`;

/** Words by Zipf's law: the one of rank r comes about 1/r as often as the first. The same in every run. */
function zipfText() {
  let state = 1;
  const random = () => (state = (state * 48271) % 2147483647) / 2147483647;
  return (length) => Array.from({ length }, () => word(Math.floor(vocabulary ** random()))).join(' ');
}

const questions = {
  'one rare word': (at) => word(2000 + at),
  'one very common word': (at) => word(1 + (at % 3)),
  'eight very common words': (at) =>
    range(8)
      .map((rank) => word(1 + rank + (at % 3)))
      .join(' '),
  'a question of twelve words, rare and common': (at, text) => text(12),
};

/** Rows go in by SQL and the index is built once, which takes a fraction of the time of writing them one by one. */
const tables = {
  memories: {
    words: 12,
    space: (name) => spaceOf('memory', name),
    insert: `insert into rails.memories (space, id, scope, kind, importance, half_life_ms, created_at, words, text)
             select $1::text, $1 || place, '', 'semantic', random(), 1e10, now() - random() * interval '1 year', words, text`,
    ask: (client, name, query) => client.memory(name).recall(query),
  },
  chunks: {
    words: 60,
    space: (name) => spaceOf('knowledge', name),
    insert: `with document as (insert into rails.documents (space, source, origins, version, model)
                               values ($1::text, 'bench', '{}', '', 'bench') returning id)
             insert into rails.chunks (space, document, place, words, text)
             select $1, (select id from document), place, words, text`,
    ask: (client, name, query) => client.knowledge(name).search(query),
  },
};

async function fill({ pool }, table, sizes, text) {
  const { insert, space, words } = tables[table];
  const { rows } = await pool.query('select pg_get_indexdef($1::regclass) as create', [`rails.${table}_words`]);
  await pool.query(`drop index rails.${table}_words; set maintenance_work_mem = '256MB'; set work_mem = '64MB'`);
  for (const size of sizes) {
    const given = `select *, to_tsvector('english', text) || array_to_tsvector(array[$1::text]) as words
                   from string_to_table($2, ',') with ordinality as given (text, place)`;
    await pool.query(`${insert} from (${given}) given`, [
      space(`${size}`),
      range(size)
        .map(() => text(words))
        .join(),
    ]);
  }
  await pool.query(rows[0].create);
  await pool.query(`vacuum analyze rails.${table}, rails.word_counts`);
}

async function time(queries, ask) {
  await ask(0);
  const times = [];
  let found = 0;
  for (const at of range(queries)) {
    const began = now();
    found += (await ask(at)).length;
    times.push(now() - began);
  }
  assert.ok(found > 0, 'the queries found nothing');
  return times;
}

/** The embedder answers at once, so this is the engine's share of a search. */
async function withEmbeddings({ pool }, client, size, queries, text) {
  const vector = Float32Array.from(range(dimensions), (at) => Math.sin(at) / Math.sqrt(dimensions / 2));
  await pool.query('insert into rails.vectors select document, place, $2 from rails.chunks where space = $1', [
    tables.chunks.space(`${size}`),
    Buffer.from(vector.buffer),
  ]);
  const base = client.knowledge(`${size}`, { embedding: { id: 'bench', embed: async () => [vector] } });
  const began = now();
  assert.ok((await base.search('unwritten')).length > 0, 'the vectors found nothing');
  const firstMs = now() - began;
  return { firstMs, times: await time(queries, () => base.search(text(12))) };
}

module.exports = {
  about: 'recall over many memories and search over many chunks, and the same at a tenth of the size',
  sizes: { rows: { full: 100_000, quick: 3000 }, queries: { full: 30, quick: 10 } },
  async measure(rig, { rows, queries }) {
    const database = await rig.database();
    const client = await connect({ databaseUrl: database.url, temporal: { address: rig.stack.temporalAddress } });
    const [sizes, text, lines, samples] = [[rows, Math.ceil(rows / 10)], zipfText(), [], {}];
    try {
      for (const [table, { ask, words }] of Object.entries(tables)) {
        await fill(database, table, sizes, text);
        for (const [kind, question] of Object.entries(questions)) {
          const times = (samples[`${table}, ${kind}`] = []);
          for (const size of sizes) times.push(await time(queries, (at) => ask(client, `${size}`, question(at, text))));
          lines.push({
            measure: `Search ${table} of ${words} words for ${kind}`,
            figures: sizes.map((size, at) => `among ${count(size)}: ${spread(times[at], ' ms')}`).join('; '),
            target: `every query under ${targetMs} ms`,
            verdict: verdictOf(Math.max(...times[0]) < targetMs),
          });
        }
      }
      const { firstMs, times } = (samples.embeddings = await withEmbeddings(database, client, sizes[1], queries, text));
      lines.push({
        measure: `Search ${count(sizes[1])} chunks by words and ${count(dimensions)}-number embeddings`,
        figures: `${spread(times, ' ms')}; the first, which loads the vectors, ${number(firstMs)} ms`,
      });
      return { lines, samples };
    } finally {
      await client.close();
    }
  },
};
