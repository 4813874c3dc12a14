// Builds, runs the tests, and ends with one line of totals. `--thorough` adds the slow ones, `--quick` picks the quick
// ones, `--windows` picks all of Windows', and other arguments go to Jest.
import { spawnSync } from 'node:child_process';
import { existsSync, mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';

/** All that start no Jest, and one path through each layer against a real one. */
const QUICK = [
  'core/(cli|properties|protocol-v1|windows-rules|with-tether)',
  'launch/(finding|settings|workspaces)',
  'outline/(parse|tree|tree-properties)',
  'setup/edits',
  'workspace/(runs|snapshots|tree)',
].map((files) => `test/${files}.test.ts`);

const root = join(import.meta.dirname, '..');
const node = (...args) => spawnSync(process.execPath, args, { cwd: root, stdio: 'inherit' }).status ?? 1;

if (node('scripts/build.mjs') !== 0) process.exit(1);

if (process.argv.includes('--thorough')) process.env.JEST_TETHER_TEST_ALL = '1';
if (process.argv.includes('--windows')) process.env.JEST_TETHER_TEST_WINDOWS = '1';
const OWN_FLAGS = { '--quick': QUICK, '--thorough': [], '--windows': ['test/windows/'] };
const scratch = mkdtempSync(join(tmpdir(), 'jest-tether-totals-'));
const report = join(scratch, 'report.json');
process.exitCode = node(
  'node_modules/jest/bin/jest.js',
  '--json',
  `--outputFile=${report}`,
  ...process.argv.slice(2).flatMap((arg) => OWN_FLAGS[arg] ?? arg),
);
if (existsSync(report)) {
  const totals = JSON.parse(readFileSync(report, 'utf8'));
  const failed = totals.numFailedTests + totals.numRuntimeErrorTestSuites;
  const skipped = totals.numPendingTests > 0 ? `, ${totals.numPendingTests} skipped` : '';
  console.log(`${totals.numPassedTests} passed, ${failed} failed${skipped}`);
}
rmSync(scratch, { recursive: true });
