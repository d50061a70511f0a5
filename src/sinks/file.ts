import { mkdir, open } from 'node:fs/promises';
import { dirname, resolve } from 'node:path';
import { RailsError } from '../core/errors';
import { checkOptions } from '../core/options';
import { sink, type Sink, type SinkOptions } from '../core/sink';

/** Appends each record as one line of JSON to a file on the worker's machine, which only its owner can read. */
export function fileSink(path: string, options: Partial<Omit<SinkOptions, 'deliver'>> = {}): Sink {
  if (typeof path !== 'string' || !path) throw new RailsError('invalid_definition', 'fileSink() needs a path.');
  checkOptions('fileSink()', options, ['name', 'timeout', 'retries'], 'invalid_definition');
  const file = resolve(path);
  return sink({ ...options, name: options.name ?? 'file', deliver: (record) => append(file, JSON.stringify(record)) });
}

async function append(file: string, line: string): Promise<void> {
  await mkdir(dirname(file), { recursive: true });
  const handle = await open(file, 'a', 0o600);
  try {
    // One write, so that lines never interleave.
    const bytes = Buffer.from(`${line}\n`);
    const { bytesWritten } = await handle.write(bytes);
    if (bytesWritten < bytes.length) {
      await handle.write('\n');
      throw new Error('The line was cut short. The disk may be full.');
    }
    await handle.datasync();
  } finally {
    await handle.close();
  }
}
