import { spawnSync } from 'node:child_process';
import { join } from 'node:path';

test('the published types infer tool input, services, output and events', () => {
  const flags = '--ignoreConfig --noEmit --strict --skipLibCheck --module node20 --target es2023 --types node'.split(
    ' ',
  );
  const tsc = join(require.resolve('typescript/package.json'), '../bin/tsc');
  const { status, stdout } = spawnSync(process.execPath, [tsc, ...flags, join(__dirname, 'types/inference.ts')], {
    encoding: 'utf8',
  });
  expect({ status, stdout }).toEqual({ status: 0, stdout: '' });
});
