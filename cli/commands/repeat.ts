/**
 * `run --repeat` and `run --randomize`, which look for tests whose verdict varies. They run the saved files as if those
 * were unsaved text, so that a verdict in a random order never becomes a test's result.
 */
import { randomInt } from 'node:crypto';
import type { JestProcess } from '../../client/jest-process';
import type { TetherClient } from '../../client/tether-client';
import { getOrCreate } from '../../common/maps';
import type { FileResult, FileSelection, TestResult } from '../../protocol/messages';
import { fileKey, hasFailure, refsOf, testKey } from '../../protocol/results';
import { badArguments, type ParsedArguments } from '../arguments';
import { execute } from '../execute';
import type { Report, VariedTest } from '../report/report';

/** Jest takes a seed that fits in 32 bits. */
const SEED_LIMIT = 2 ** 31;

export interface Repetition {
  times: number;
  randomize?: boolean;
  seed?: number;
  bail?: boolean;
}

/** Returns undefined for an ordinary run. */
export function repetitionOf(options: ParsedArguments['options']): Repetition | undefined {
  const { repeat, randomize, seed, bail } = options;
  if ((repeat ?? randomize ?? seed) === undefined) return undefined;
  const other = (['update', 'coverage', 'outdated'] as const).find((name) => options[name]);
  if (other) throw badArguments(`--repeat, --randomize and --seed cannot be combined with --${other}.`);
  if (repeat !== undefined && !/^[1-9]\d{0,5}$/.test(repeat))
    throw badArguments(`--repeat takes a number from 1 to 999999, not "${repeat}".`);
  if (seed !== undefined && !(/^-?\d+$/.test(seed) && -SEED_LIMIT <= +seed && +seed < SEED_LIMIT))
    throw badArguments(
      `--seed takes a whole number from ${-SEED_LIMIT} to ${SEED_LIMIT - 1}, not "${seed}".`,
    );
  return { times: Number(repeat ?? 1), randomize, seed: seed === undefined ? undefined : Number(seed), bail };
}

/** A test that has failed in any run has that failure as its result. With `bail`, the first run that fails is the last. */
export async function runRepeatedly(
  client: TetherClient,
  parts: Map<JestProcess, FileSelection[] | undefined>,
  { times, randomize, seed: firstSeed = randomInt(SEED_LIMIT), bail }: Repetition,
): Promise<Pick<Report, 'runErrors' | 'seeds' | 'varied'> & { results: FileResult[] }> {
  const tally = new Tally();
  const seeds: number[] = [];
  const allOf = (jest: JestProcess) =>
    refsOf(jest.projects).filter(({ file }) => !jest.filteredOut.has(file));
  for (let nth = 0; nth < times; nth++) {
    // The bitwise operator wraps the sum around, to keep it within 32 bits.
    const seed = (firstSeed + nth) | 0;
    seeds.push(seed);
    const { results, runErrors } = await execute(
      client,
      [...parts].map(([jest, files]) => [
        jest,
        { type: 'run-unsaved', documents: [], files: files ?? allOf(jest), seed, randomize },
      ]),
      times > 1 ? `Run ${nth + 1} of ${times}. ` : '',
    );
    for (const result of results) tally.add(result, seed);
    if (runErrors) return { ...tally.outcome, seeds, runErrors };
    if (bail && results.some(hasFailure)) break;
  }
  return { ...tally.outcome, seeds };
}

class Tally {
  readonly #files = new Map<string, { result: FileResult; tests: Map<string, TestResult> }>();
  /** The verdicts of each test, and of each file outside its tests. `seed` is that of the first failure. */
  readonly #counts = new Map<string, Omit<VariedTest, 'seed'> & { seed?: number }>();

  add(result: FileResult, seed: number): void {
    const { file, project } = result;
    const known = getOrCreate(this.#files, fileKey(result), () => ({ result, tests: new Map() }));
    if (!known.result.error) known.result = result;
    const count = (key: string, titles: string[], hasFailed: boolean) => {
      const counts = getOrCreate(this.#counts, fileKey(result) + key, () => ({
        file,
        project,
        titles,
        passed: 0,
        failed: 0,
      }));
      counts[hasFailed ? 'failed' : 'passed']++;
      if (hasFailed) counts.seed ??= seed;
    };
    count('', [], result.error !== undefined);
    for (const test of result.tests) {
      const key = testKey(test);
      if (known.tests.get(key)?.status !== 'failed') known.tests.set(key, test);
      if (test.status === 'passed' || test.status === 'failed')
        count(key, test.titles, test.status === 'failed');
    }
  }

  get outcome(): { results: FileResult[]; varied: VariedTest[] } {
    return {
      results: [...this.#files.values()].map(({ result, tests }) => ({
        ...result,
        tests: [...tests.values()],
      })),
      varied: [...this.#counts.values()].flatMap(({ seed, ...counts }) =>
        seed !== undefined && counts.passed > 0 ? { ...counts, seed } : [],
      ),
    };
  }
}
