import { buildSync } from 'esbuild';
import { execFileSync } from 'node:child_process';
import { mkdtempSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { onTestEnd, removeFolder } from '../support/cleanup';
import { repoRoot } from '../support/install';

// This runs in a process of its own, because `reportChildren` patches one of Node's modules.
const STARTS_TWO_CHILDREN = `
import { reportChildren } from './runner/reaper/report-children';
require('node:diagnostics_channel').subscribe('child_process', ({ process: child }) =>
  child.on('spawn', () => console.log(require('node:path').basename(child.spawnargs[1]))),
);
reportChildren();
for (const flag of ['-v', '--version']) require('node:child_process').spawn(process.execPath, [flag]);
`;

test('one reaper starts before the first child, so that a kill in between leaves no child behind', () => {
  const folder = mkdtempSync(join(tmpdir(), 'jt-reaper-'));
  onTestEnd(() => removeFolder(folder));
  const outfile = join(folder, 'worker.cjs');
  const stdin = { contents: STARTS_TWO_CHILDREN, resolveDir: repoRoot };
  buildSync({ stdin, outfile, bundle: true, platform: 'node' });
  writeFileSync(join(folder, 'reaper.cjs'), '');
  expect(execFileSync(process.execPath, [outfile], { encoding: 'utf8' })).toBe('reaper.cjs\n-v\n--version\n');
});
