import { mkdirSync, mkdtempSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { useWorld } from '../support/world';
import { launch, root } from './support';

const world = useWorld();

test('the demo audits only its folder, and repeats only the call that was killed', async () => {
  const outer = mkdtempSync(join(tmpdir(), 'rails-demo-'));
  world.defer(() => rmSync(outer, { recursive: true }));
  const folder = join(outer, 'folder');
  mkdirSync(folder);
  writeFileSync(join(outer, 'key'), `AKIA${'A'.repeat(16)}`);
  symlinkSync(join(outer, 'key'), join(folder, 'link'));
  writeFileSync(join(folder, 'a.md'), '[here](b.json) [gone](c.md)');
  writeFileSync(join(folder, 'b.json'), '{');
  writeFileSync(join(folder, 'c.txt'), 'fine');

  const jiti = join(root, 'node_modules', '.bin', 'jiti');
  const result = await launch(jiti, ['examples/audit/demo.ts', folder], { cwd: root, env: world.env() }).done;
  expect(result.code).toBe(0);
  for (const expected of [
    /scripted[^]*kill -9[^]*rule wrap-up fired/,
    /invalid JSON: 1\s+b\.json\s+broken link: 1\s+a\.md:1\s+None found: secret/,
    /Committed calls that ran again +0\s+Interrupted calls that ran again +1\s+Files counted +3 of 3/,
  ])
    expect(result.stdout).toMatch(expected);
});
