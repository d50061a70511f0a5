import { checkOptions } from '../core/options';
import type { Client } from './client';
import { connectionOptionNames, settingsOf, type ConnectionOptions } from './settings';

/** A client with no worker. The servers' libraries load only now, so importing the package stays quick. */
export async function connect(options: ConnectionOptions = {}): Promise<Client> {
  checkOptions('connect()', options, connectionOptionNames);
  const settings = settingsOf(options);
  const [{ Backend }, { Client }] = await Promise.all([import('./backend.js'), import('./client.js')]);
  return new Client(await Backend.open(settings));
}

/** Brings the schema up to date, as `connect` and `start` also do, and gives the migrations that it ran. */
export async function migrate(
  options: Pick<ConnectionOptions, 'databaseUrl' | 'home'> = {},
): Promise<readonly string[]> {
  checkOptions('migrate()', options, ['databaseUrl', 'home']);
  const { databaseUrl, home } = settingsOf(options);
  const [{ Storage }, { acquireStack }] = await Promise.all([
    import('../storage/storage.js'),
    import('../local/index.js'),
  ]);
  const stack = databaseUrl ? undefined : await acquireStack({ home, postgres: true, temporal: false });
  try {
    const storage = await Storage.open(stack?.databaseUrl ?? databaseUrl ?? '', 1);
    await storage.close();
    return storage.migrated;
  } finally {
    await stack?.release();
  }
}
