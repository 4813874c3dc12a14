// Builds, runs the tiers that are named first, and ends with one line of totals. Further arguments go to Jest.
import { spawnSync } from 'node:child_process';
import { existsSync, mkdirSync, readFileSync, rmSync } from 'node:fs';
import { join, relative } from 'node:path';
import { stripVTControlCharacters } from 'node:util';

/** For each tier, the flags of its runs of Jest. */
const TIERS = {
  quick: [['--selectProjects=quick']],
  jest: [['--selectProjects=jest']],
  rest: [
    ['--selectProjects=late', '--selectProjects=slow', '--selectProjects=windows'],
    // A browser and an editor take two cores between them.
    ['--selectProjects=editor', '--runInBand'],
  ],
};
const SLOWEST_SHOWN = 5;
const FAILURE_LINES_SHOWN = 25;

const root = join(import.meta.dirname, '..');
const reports = join(root, 'artifacts', 'test-reports');
const node = (...args) => spawnSync(process.execPath, args, { cwd: root, stdio: 'inherit' }).status ?? 1;
const duration = (ms) => `${Math.floor(ms / 60_000)} min ${Math.floor(ms / 1000) % 60} s`;
const sum = (all, count) => all.reduce((total, each) => total + count(each), 0);

/** Returns Jest's report. A Jest that has left none counts as one failure. */
function runJest(name, args) {
  const report = join(reports, `${name}.json`);
  rmSync(report, { force: true });
  const flags = ['--json', `--outputFile=${report}`, '--passWithNoTests'];
  if (node('node_modules/jest/bin/jest.js', ...args, ...flags) !== 0) process.exitCode = 1;
  return existsSync(report)
    ? JSON.parse(readFileSync(report, 'utf8'))
    : { numPassedTests: 0, numFailedTests: 1, numRuntimeErrorTestSuites: 0, testResults: [] };
}

function runTier(tier, args) {
  const start = Date.now();
  const runs = TIERS[tier].map((flags, index) => runJest(`${tier}-${index + 1}`, [...args, ...flags]));
  const slowest = runs
    .flatMap(({ testResults }) => testResults)
    .map(({ name, startTime, endTime }) => ({ name: relative(root, name), ms: endTime - startTime }))
    .sort((a, b) => b.ms - a.ms)
    .slice(0, SLOWEST_SHOWN)
    .map(({ name, ms }) => `  ${(ms / 1000).toFixed(1).padStart(6)} s  ${name}`);
  const times = [`The tier "${tier}" took ${duration(Date.now() - start)}. Its slowest files:`, ...slowest];
  return { runs, times: slowest.length > 0 ? times : [] };
}

/** Repeats the start of each failure, because the reader of a long log often gets only its end. */
function failuresIn({ name, status, message, assertionResults }) {
  const tests = assertionResults.filter((test) => test.status === 'failed');
  const failures = tests.map(({ fullName, failureMessages }) => [fullName, ...failureMessages].join('\n'));
  if (status === 'failed' && tests.length === 0) failures.push(message);
  return failures.map((text) => {
    const lines = stripVTControlCharacters(text).split('\n').filter(Boolean).slice(0, FAILURE_LINES_SHOWN);
    return `Failed in ${relative(root, name)}: ${lines.join('\n    ')}`;
  });
}

const [names, ...args] = process.argv.slice(2);
if (node('scripts/build.mjs') !== 0) process.exit(1);
mkdirSync(reports, { recursive: true });
const tiers = names.split(',').map((tier) => runTier(tier, args));
const runs = tiers.flatMap((tier) => tier.runs);
const passed = sum(runs, (run) => run.numPassedTests);
const failed = sum(runs, (run) => run.numFailedTests + run.numRuntimeErrorTestSuites);
const failures = runs.flatMap(({ testResults }) => testResults.flatMap(failuresIn));
console.log(['', ...tiers.flatMap(({ times }) => times), ...failures].join('\n'));
if (passed + failed === 0) {
  console.log('No test matches these arguments. `npm run test:all` also has the slow ones.');
  process.exitCode = 1;
}
console.log(`${passed} passed, ${failed} failed`);
