/** `check --mutate` beside Stryker's Jest runner with per-test coverage, on the same lines of a project. */
import assert from 'node:assert/strict';
import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { availableParallelism } from 'node:os';
import { join } from 'node:path';
import { setTimeout as pause } from 'node:timers/promises';
import { Lines } from '../common/lines';
import { groupBy } from '../common/maps';
import type { Mutant } from '../protocol/mutants';
import { onTestEnd } from '../test/support/cleanup';
import { install, repoRoot } from '../test/support/install';
import { Terminal } from '../test/support/terminal';
import { until } from '../test/support/until';
import { BETWEEN_CLICKS_MS, ms, ratio, table, time } from './measure';
import { ProjectCopy } from './own-project';

const ENDLESS_AFTER_MS = 60_000;
const CLI = join(repoRoot, 'dist', 'cli.cjs');
const STATUSES = { Killed: 'killed', Timeout: 'timeout', Survived: 'survived', NoCoverage: 'unreached' };

type Found = Pick<Mutant, 'line' | 'column' | 'endLine' | 'endColumn' | 'mutator' | 'replacement'> & {
  status: string;
};

const mutantsInReport = (json: string): Found[] =>
  Object.values<any>(JSON.parse(json).files)
    .flatMap(({ mutants }) => mutants)
    .map(({ location: { start, end }, mutatorName: mutator, replacement, status }) => ({
      ...{ ...start, endLine: end.line, endColumn: end.column },
      ...{ mutator, replacement, status: STATUSES[status] ?? status },
    }));

function copyOf(path: string): ProjectCopy {
  const copy = new ProjectCopy(path, []);
  copy.env.XDG_CACHE_HOME = join(copy.scratch, 'cache');
  const manifest = JSON.parse(copy.read('package.json'));
  copy.write('package.json', JSON.stringify({ ...manifest, scripts: { test: 'jest --coverage=false' } }));
  return copy;
}

async function withStryker(copy: ProjectCopy, range: string): Promise<{ ms: number; mutants: Found[] }> {
  const packages = join(install('stryker'), 'node_modules', '@stryker-mutator');
  const options = {
    testRunner: 'jest',
    plugins: [join(packages, 'jest-runner', 'dist', 'src', 'index.js')],
    coverageAnalysis: 'perTest',
    concurrency: availableParallelism(),
    // We make no such mutants.
    mutator: { excludedMutations: ['Regex', 'MethodExpression'] },
    mutate: [range],
    inPlace: true,
    reporters: ['json'],
    jsonReporter: { fileName: 'report.json' },
  };
  copy.write('stryker.config.json', JSON.stringify(options));
  const elapsed = await time(async () => {
    const args = [join(packages, 'core', 'bin', 'stryker.js'), 'run'];
    const { status, stdout } = spawnSync(process.execPath, args, {
      cwd: copy.root,
      env: copy.env,
      encoding: 'utf8',
    });
    assert.equal(status, 0, stdout);
  });
  return { ms: elapsed, mutants: mutantsInReport(copy.read('report.json')) };
}

/** The base differs from the files in exactly these lines. Jest is up, and the tests have passed, as after a `check`. */
async function withTether(copy: ProjectCopy, name: string, from: number, to: number) {
  const source = copy.read(name);
  const lines = source.split('\n');
  copy.write(name, lines.toSpliced(from - 1, to - from + 1).join('\n'));
  copy.commit();
  copy.write(name, source);
  // Only a terminal gets the progress, which shows when the survivors are left to confirm.
  const inTerminal = (...args: string[]) => new Terminal([CLI, ...args], { cwd: copy.root, env: copy.env });
  const succeeded = async (terminal: Terminal) => assert.equal(await terminal.exited, 0, terminal.output);
  onTestEnd(() => spawnSync(process.execPath, [CLI, 'stop'], { cwd: copy.root, env: copy.env }));
  const checkMs = await time(() => succeeded(inTerminal('check')));
  await pause(BETWEEN_CLICKS_MS);
  const start = performance.now();
  const terminal = inTerminal('check', '--mutate', '--report', 'report.json');
  await until(() => /Mutants: confirming|\d+ mutants?:/.test(terminal.output), ENDLESS_AFTER_MS);
  const quickMs = performance.now() - start;
  await succeeded(terminal);
  const elapsed = performance.now() - start;
  const againMs = await time(() => succeeded(inTerminal('check', '--mutate')));
  await succeeded(inTerminal('stop'));
  return { ms: elapsed, checkMs, quickMs, againMs, mutants: mutantsInReport(copy.read('report.json')) };
}

/** Writes the mutant into the file, and runs a stock Jest on the tests that use it. */
async function stockVerdict(copy: ProjectCopy, name: string, mutant: Found): Promise<string> {
  const source = copy.read(name);
  const lines = new Lines(source, 'editor');
  const offsetOf = (line: number, column: number) => lines.startOf(line)! + column - 1;
  const [start, end] = [offsetOf(mutant.line, mutant.column), offsetOf(mutant.endLine, mutant.endColumn)];
  const ignoresTypes = /\.tsx?$/.test(name) ? '// @ts-nocheck\n' : '';
  copy.write(name, ignoresTypes + source.slice(0, start) + mutant.replacement + source.slice(end));
  const args = [...copy.command, '--ci', '--bail', '--findRelatedTests', name];
  const jest = spawn(process.execPath, args, {
    cwd: copy.root,
    env: copy.env,
    stdio: 'ignore',
    detached: true,
  });
  const limit = setTimeout(() => process.kill(-jest.pid!, 'SIGKILL'), ENDLESS_AFTER_MS);
  const [status] = await once(jest, 'close');
  clearTimeout(limit);
  copy.write(name, source);
  return status === null ? 'does not end' : status === 0 ? 'passes' : 'fails';
}

/** `range` is a text such as `src/a.js:10-29`. */
export async function mutantsIn(path: string, [range = '']: string[]): Promise<void> {
  const [, name, from, to] =
    /^(.+):(\d+)-(\d+)$/.exec(range) ?? assert.fail('Name the lines, as in src/a.js:10-29.');
  const [theirCopy, ourCopy] = [copyOf(path), copyOf(path)];
  const theirs = await withStryker(theirCopy, range);
  const ours = await withTether(ourCopy, name, Number(from), Number(to));
  const byPlace = (all: Found[]) =>
    groupBy(all, ({ line, column, endLine, endColumn, mutator }) =>
      [line, column, endLine, endColumn, mutator].join(),
    );
  const bare = ({ replacement }: Found) => replacement.replace(/[\s()]/g, '');
  const theirsByPlace = byPlace(theirs.mutants);
  // The two tools write some mutants differently, such as the text that fills an empty string.
  const pairs = [...byPlace(ours.mutants)].flatMap(([place, all]) =>
    all.flatMap((our) => {
      const others = theirsByPlace.get(place) ?? [];
      const isOnlyOne = all.length === 1 && others.length === 1;
      const their = others.find((each) => isOnlyOne || bare(each) === bare(our));
      return their ? { our, their } : [];
    }),
  );
  const differing = pairs.filter(({ our, their }) => our.status !== their.status);
  const survivors = ours.mutants.filter(({ status }) => status === 'survived').length;
  table(
    'Mutants: Stryker, ours, both',
    'Same verdict',
    'Survivors',
    'Stryker',
    'Ours',
    'Faster',
    'Before confirming',
    'Second call',
    'First `check`',
  )(
    [
      theirs.mutants.filter(({ status }) => status !== 'Ignored').length,
      ours.mutants.length,
      pairs.length,
    ].join(', '),
    ...[pairs.length - differing.length, survivors, ms(theirs.ms), ms(ours.ms), ratio(theirs.ms / ours.ms)],
    ...[ours.quickMs, ours.againMs, ours.checkMs].map(ms),
  );
  if (differing.length === 0) return;
  console.log('');
  const row = table('Line', 'Mutant', 'Stryker', 'Ours', 'Stock Jest');
  for (const { our, their } of differing)
    row(
      our.line,
      `\`${our.replacement.split('\n')[0]}\``,
      their.status,
      our.status,
      await stockVerdict(ourCopy, name, our),
    );
}
