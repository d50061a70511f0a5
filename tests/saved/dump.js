// A plain SQL dump: the statements that made the schema, as they were at the time, and then every row.
const { PostgresQueryCompiler } = require('kysely');
const { Client } = require('pg');
const { Database } = require('../../dist/storage/database');
const { migrate } = require('../../dist/storage/migrate');

/** Migrates an empty database, and gives the SQL that did it. */
exports.recordSchema = async (url) => {
  const statements = [];
  const db = new Database(url, 1);
  db.root = db.root.withPlugin({
    transformQuery({ node, queryId }) {
      const { sql, parameters } = new PostgresQueryCompiler().compileQuery(node, queryId);
      if (parameters.length === 0 && !/^\s*select/i.test(sql)) statements.push(`${sql.trim().replace(/;$/, '')};`);
      return node;
    },
    transformResult: async ({ result }) => result,
  });
  await migrate(db).finally(() => db.close());
  return statements.join('\n\n');
};

/** All rows as of one instant, though workers go on writing. */
exports.dumpRows = async (url) => {
  const client = new Client({ connectionString: url }).on('error', () => undefined);
  await client.connect();
  try {
    await client.query("begin isolation level repeatable read; set local time zone 'UTC'");
    return await rowsAsSql(async (text) => (await client.query(text)).rows);
  } finally {
    await client.end();
  }
};

async function rowsAsSql(query) {
  const tables = await query(
    `select attrelid::regclass::text as name, array_agg(quote_ident(attname) order by attnum) as columns
       from pg_attribute join pg_class c on c.oid = attrelid
      where relnamespace = 'rails'::regnamespace and relkind = 'r' and attnum > 0 and not attisdropped and attgenerated = ''
      group by 1 order by 1`,
  );
  const lines = [
    '-- Rows go in table by table, so foreign keys are not checked.',
    'set session_replication_role = replica;',
    `truncate ${tables.map(({ name }) => name).join(', ')};`,
  ];
  for (const { name, columns } of tables) {
    const values = columns.map((column) => `quote_nullable(${column})`);
    const rows = await query(`select concat_ws(',', ${values}) as row from ${name}`);
    if (rows.length > 0)
      lines.push(
        `insert into ${name} (${columns}) overriding system value values\n${rows.map(({ row }) => `(${row})`).join(',\n')};`,
      );
  }
  const sequences = await query(
    `select format('select setval(%L, %s);', 'rails.' || quote_ident(sequencename), last_value) as line
       from pg_sequences where schemaname = 'rails' and last_value is not null`,
  );
  return [...lines, ...sequences.map(({ line }) => line)].join('\n');
}
