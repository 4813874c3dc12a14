/** `check` against stock Jest, as whole processes. */
import assert from 'node:assert/strict';
import { execFileSync, spawnSync } from 'node:child_process';
import { mkdtempSync, readdirSync, realpathSync, renameSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { basename, dirname, join } from 'node:path';
import { setTimeout as pause } from 'node:timers/promises';
import { onTestEnd, removeFolder } from '../test/support/cleanup';
import { repoRoot } from '../test/support/install';
import { environmentFor } from '../test/support/project';
import { BETWEEN_CLICKS_MS, median, ms, ratio, table } from './measure';
import { generate } from './projects';

const ROUNDS = Number(process.env.ROUNDS ?? 3);
const COMMITS = Number(process.env.COMMITS ?? 20);
const CLI = join(repoRoot, 'dist', 'cli.cjs');

function scratchFolder(): string {
  const scratch = realpathSync(mkdtempSync(join(tmpdir(), 'jt-bench-')));
  onTestEnd(() => removeFolder(scratch));
  return scratch;
}

/** Runs Node, and returns its time, its exit code and the JSON that it has printed. */
function node(cwd: string, env: NodeJS.ProcessEnv, ...args: string[]) {
  const start = performance.now();
  const { status, stdout, stderr } = spawnSync(process.execPath, args, {
    cwd,
    env,
    encoding: 'utf8',
    maxBuffer: Infinity,
  });
  assert.ok(status === 0 || status === 1, stderr);
  return {
    ms: performance.now() - start,
    status,
    json: () => JSON.parse(stdout.slice(stdout.search(/^\{"/m))),
  };
}

const jestIn = (folder: string) => join(folder, 'node_modules', 'jest', 'bin', 'jest.js');
const megabytes = (bytes: number) => `${(bytes / 1e6).toFixed(1)} MB`;

export async function checkIn(root: string, jestFlags: string[]): Promise<void> {
  const env = environmentFor(scratchFolder());
  const stock = () => node(root, env, jestIn(root), ...jestFlags, '--coverage=false');
  const tether = (...args: string[]) => node(root, env, CLI, ...args, '--json');
  onTestEnd(() => tether('stop'));
  const expected = stock().status;
  const times = { stock: [] as number[], empty: [] as number[], down: [] as number[], up: [] as number[] };
  let ranAgain = 0;
  const check = (kind: keyof typeof times) => {
    const { ms, status, json } = tether('check');
    assert.equal(status, expected);
    times[kind].push(ms);
    ranAgain = json().ran.length;
  };
  for (let round = 0; round < ROUNDS; round++) {
    times.stock.push(stock().ms);
    tether('store', 'clear');
    check('empty');
    tether('stop');
    check('down');
    await pause(BETWEEN_CLICKS_MS);
    check('up');
    tether('stop');
  }
  const [jest, empty, down, up] = Object.values(times).map(median);
  const row = table(
    'Project',
    '`jest`',
    'Empty store',
    'Nothing changed, no Jest up',
    'Nothing changed, Jest up',
    'Files that ran again',
    'Store',
  );
  row(
    basename(root),
    ms(jest),
    `${ms(empty)} (${ratio(empty / jest, 2)})`,
    `${ms(down)} (${ratio(jest / down)} faster)`,
    ms(up),
    ranAgain,
    megabytes(tether('store').json().bytes),
  );
}

export async function checkAtScale(): Promise<void> {
  const row = table('Test files', 'Empty store', 'Nothing changed, no Jest up', 'Jest up', 'Store');
  for (const count of [500, 2000]) {
    const { root, env } = generate(30, 'plain JS', count, 5).project;
    const tether = (...args: string[]) => node(root, env, CLI, ...args, '--json');
    const check = (filesToRun: number) => {
      const { ms: time, json } = tether('check');
      assert.deepEqual([json().passed, json().ran.length], [count * 5, filesToRun]);
      return ms(time);
    };
    try {
      const empty = check(count);
      tether('stop');
      const down = check(0);
      await pause(BETWEEN_CLICKS_MS);
      row(count, empty, down, check(0), megabytes(tether('store').json().bytes));
    } finally {
      tether('stop');
    }
  }
}

/**
 * Checks each of the last commits in a checkout at a new path, as a CI machine would. The installed packages move along,
 * and so does the store. Each side starts with an empty cache of Jest's.
 */
export async function checkHistory(root: string, jestFlags: string[]): Promise<void> {
  const scratch = scratchFolder();
  const git = (cwd: string, ...args: string[]) => execFileSync('git', args, { cwd, encoding: 'utf8' }).trim();
  const commits = git(root, 'rev-list', '--first-parent', '--reverse', `-${COMMITS + 1}`, 'HEAD').split('\n');
  const original = git(root, 'symbolic-ref', '--short', 'HEAD');
  let checkout = root;
  onTestEnd(() => {
    renameSync(checkout, root);
    git(root, 'checkout', '-qf', original);
  });
  const row = table('Commit', '`jest --changedSince`', 'Files', '`check`', 'Files', 'Failed tests and files');
  const totals = { stock: 0, ours: 0 };
  for (const [index, commit] of commits.entries()) {
    const next = join(dirname(root), `${basename(root)}-${index}`);
    renameSync(checkout, next);
    git((checkout = next), 'checkout', '-qf', commit);
    const envOf = (side: string) => ({
      ...environmentFor(mkdtempSync(join(scratch, side))),
      CI: 'true',
      JEST_TETHER_STORE: join(scratch, 'store'),
    });
    const ours = node(checkout, envOf('ours'), CLI, 'check', '--json', '--since', 'HEAD~1');
    if (index === 0) continue;
    const stockEnv = envOf('stock');
    const stock = (...flags: string[]) =>
      node(checkout, stockEnv, jestIn(checkout), ...jestFlags, '--coverage=false', '--json', ...flags);
    const [changed, full] = [stock('--changedSince=HEAD~1'), stock()];
    const { passed, failed, fileErrors, ran } = ours.json();
    const { numPassedTests, numFailedTests, numRuntimeErrorTestSuites } = full.json();
    assert.deepEqual(
      [ours.status, passed, failed, fileErrors.length],
      [full.status, numPassedTests, numFailedTests, numRuntimeErrorTestSuites],
    );
    totals.stock += changed.ms;
    totals.ours += ours.ms;
    row(
      commit.slice(0, 7),
      ms(changed.ms),
      changed.json().numTotalTestSuites,
      ms(ours.ms),
      ran.length,
      failed + fileErrors.length,
    );
    for (const name of readdirSync(scratch))
      if (name !== 'store') rmSync(join(scratch, name), { recursive: true });
  }
  console.log(
    `\nIn all: ${ms(totals.stock)} against ${ms(totals.ours)} (${ratio(totals.stock / totals.ours, 2)}), with the verdict of a full run on every commit.`,
  );
}
