/**
 * Tries mutants on one test file, and decides what each result proves.
 *
 * The file first runs whole with no mutant turned on. That "survey" shows which tests pass, which of them come to each
 * mutant, and how many rounds their loops take. If a test fails in the survey that passes on the disk, the switches
 * have disturbed the file, and its mutants are only tried one by one, each written into the source by itself.
 *
 * A failure kills a mutant only if the same tests pass without it afterwards, because a test may need earlier tests, or
 * fail on what an earlier run has left behind. A failure for lack of time, or the end of a worker, may be due to a busy
 * machine. It counts only if it comes again in a new process.
 */
import { getOrCreate } from '../../../common/maps';
import type { FileRef, FileResult, TestRef } from '../../../protocol/messages';
import {
  isNoticed,
  MOST_TESTS_OF_MUTANT,
  type MutantStatus,
  type MutantVerdict,
} from '../../../protocol/mutants';
import { testKey } from '../../../protocol/results';
import type { Observation } from '../../records/shared/observation';
import type { MutantJob } from '../shared/mutant-run';
import type { Attempt, AttemptedTest, Lane } from './attempt';
import type { Turns } from './turns';

/** A mutant's loops may go round this many times as often as those of the code on disk, and this many times more. */
const STEP_FACTOR = 100;
const EXTRA_STEPS = 2_000_000;
/** The same for processor time, which ends a loop that counts no steps, as in a library or a regular expression. */
const PROCESSOR_FACTOR = 3;
const EXTRA_PROCESSOR_MS = 5000;
/** A worker that waits uses neither, so it is ended if no test ends for this long, plus some times the file's usual time. */
const SILENCE_MS = 30_000;
const SILENCE_FACTOR = 5;
const ON_DISK = {};

export interface TriedMutant {
  id: number;
  /** Stands for the mutant in the store. */
  key: string;
  file: string;
  /** The text of the file with only this mutant. */
  alone(): Record<string, string>;
}

/** What the store knows about a test file's mutants. */
export interface KnownVerdicts {
  verdicts: Map<string, MutantVerdict>;
  /** Verdicts from before the file gained tests. They hold for the mutants that the new tests do not reach. */
  beforeNewTests?: { verdicts: Map<string, MutantVerdict>; testKeys: Set<string> };
}

export class TriedFile {
  /** The verdicts by the keys of their mutants. */
  readonly verdicts: Map<string, MutantVerdict>;
  readonly observations: Observation[] = [];
  /** The keys of the file's tests, once a run without a mutant has shown them. */
  testKeys?: string[];
  /** How many mutants the file has noticed in this check. */
  kills = 0;
  /** An index into the projects of the run. */
  project = 0;
  #survey?: Promise<Attempt | undefined>;
  #onDisk?: Promise<Attempt>;
  #durationMs: number;
  /** True while no run has been seen to use anything that another run could use too. */
  #keepsToItself = false;
  readonly #passes = new Map<string, Promise<boolean>>();
  /** For each run without a mutant, the keys and the indexes of the tests that are no witnesses. */
  readonly #unreliable = new WeakMap<Attempt, Set<string | number>>();

  /** `saved` is the file's result on the disk. */
  constructor(
    readonly ref: FileRef,
    private readonly saved: FileResult | undefined,
    private readonly known: KnownVerdicts,
    private readonly turns: Turns,
  ) {
    this.verdicts = known.verdicts;
    this.#durationMs = saved?.durationMs ?? 0;
  }

  get durationMs(): number {
    return this.#durationMs;
  }

  /** Runs the tests that reach the mutant, up to the first failure. If they all pass, the file has no verdict yet. */
  async tryQuickly(lane: Lane, mutant: TriedMutant): Promise<void> {
    const survey = await this.#surveyed(lane);
    if (!survey) return;
    const reaching = this.#testsAt(mutant, survey);
    if (reaching.length === 0) return this.#decide(mutant, 'unreached');
    if (await this.#keepsEarlierVerdict(lane, mutant, survey, reaching)) return;
    const include = reaching.length < survey.tests.length ? selectorsOf(reaching) : undefined;
    const job = { active: mutant.id, include, bail: true, ...limitsFor(reaching, survey) };
    const { attempt, status, culprit } = await this.#tryAgainst(lane, job, survey);
    // A failure that comes before the mutant has run is not due to it.
    if (!status || attempt.note?.reached.some(([id]) => id === mutant.id) === false) return;
    if (attempt.isEndless || (await this.#passAlone(lane, attempt.tests)))
      this.#decide(mutant, status, culprit && [culprit]);
  }

  /** Runs the whole file on the source with only this mutant. Without a run to compare with, there is no verdict. */
  async confirm(lane: Lane, mutant: TriedMutant, texts: Record<string, string>): Promise<void> {
    const survey = await this.#surveyed(lane);
    const baseline = survey ?? (await (this.#onDisk ??= this.#runBaseline(lane, { texts: ON_DISK })));
    if (baseline.error) return;
    const bail = !baseline.tests.some((test) => this.#cannotKill(test, baseline));
    const { attempt, status, culprit, isUndecided } = await this.#tryAgainst(
      lane,
      { texts, bail, ...limitsFor(baseline.tests, baseline) },
      baseline,
    );
    if (isUndecided) return;
    const hasCompiled = attempt.note?.compiled.includes(mutant.file) ?? true;
    if (!hasCompiled) return this.#decide(mutant, status ? 'invalid' : 'unreached');
    if (status) return this.#decide(mutant, status, culprit && [culprit]);
    const passed = survey
      ? this.#testsAt(mutant, survey)
      : attempt.tests.filter(({ hasFailed }) => !hasFailed);
    this.#decide(mutant, 'survived', passed);
  }

  /** Resolves to undefined if the switches disturb the file. */
  #surveyed(lane: Lane): Promise<Attempt | undefined> {
    return (this.#survey ??= this.#runBaseline(lane, {}).then((survey) => {
      const failsOnDisk = new Set(this.saved?.tests.filter(({ status }) => status === 'failed').map(testKey));
      const isDisturbed =
        survey.error ?? survey.tests.some((test) => test.hasFailed && !failsOnDisk.has(testKey(test)));
      return isDisturbed ? undefined : survey;
    }));
  }

  async #runBaseline(lane: Lane, job: MutantJob): Promise<Attempt> {
    const attempt = await this.#run(lane, job);
    if (attempt.error) return attempt;
    this.testKeys = attempt.tests.map(testKey);
    this.#durationMs = Math.max(this.#durationMs, attempt.durationMs);
    this.#keepsToItself = keepsToItself(attempt);
    return attempt;
  }

  #testsAt({ id }: TriedMutant, survey: Attempt): AttemptedTest[] {
    const [, indexes = []] = survey.note?.reached.find(([each]) => each === id) ?? [];
    const reaching = indexes === 'all' ? undefined : new Set(indexes);
    return survey.tests.filter(
      (test) => (reaching?.has(test.index) ?? true) && !this.#cannotKill(test, survey),
    );
  }

  /** A title may be made from the date or from mutated code, so a test is also known by its place. */
  #cannotKill(test: AttemptedTest, baseline: Attempt): boolean {
    const unreliable = getOrCreate(this.#unreliable, baseline, () => {
      const failing = baseline.tests.filter(({ hasFailed }) => hasFailed);
      const flaky = this.saved?.tests.filter(({ flaky, status }) => flaky ?? status === 'failed') ?? [];
      return new Set([...[...failing, ...flaky].map(testKey), ...failing.map(({ index }) => index)]);
    });
    return unreliable.has(testKey(test)) || unreliable.has(test.index);
  }

  /** A new test that passes alone does not build on what earlier tests did, so it cannot notice a mutant through them. */
  async #keepsEarlierVerdict(
    lane: Lane,
    { key }: TriedMutant,
    survey: Attempt,
    reaching: AttemptedTest[],
  ): Promise<boolean> {
    const { verdicts, testKeys } = this.known.beforeNewTests ?? {};
    const verdict = verdicts?.get(key);
    const isNew = (test: TestRef) => !testKeys?.has(testKey(test));
    if (verdict?.status !== 'survived' || reaching.some(isNew) || reaching.length !== verdict.testCount)
      return false;
    if (!(await this.#passAlone(lane, survey.tests.filter(isNew)))) return false;
    this.verdicts.set(key, verdict);
    return true;
  }

  /** Resolves to whether these tests pass without a mutant and without the file's other tests. */
  #passAlone(lane: Lane, tests: TestRef[]): Promise<boolean> {
    if (!this.#keepsToItself) this.#passes.clear();
    return getOrCreate(this.#passes, tests.map(testKey).join(), async () => {
      const attempt = await this.#run(lane, {
        include: selectorsOf(tests),
        mostSteps: Number.MAX_SAFE_INTEGER,
      });
      return !attempt.error && !attempt.tests.some(({ hasFailed }) => hasFailed);
    });
  }

  /** `status` is absent if no test has noticed the mutant, or if that could not be decided. */
  async #tryAgainst(lane: Lane, job: MutantJob, baseline: Attempt) {
    const run = async (given: MutantJob, needsNewProcess: boolean) => {
      const attempt = await this.#run(lane, given, needsNewProcess);
      const failing = attempt.tests.filter((test) => test.hasFailed && !this.#cannotKill(test, baseline));
      const culprit = failing.find(({ isOutOfTime }) => !isOutOfTime) ?? failing[0];
      const failure = culprit ?? attempt.error;
      const { isEndless } = attempt;
      const status: MutantStatus | undefined =
        isEndless || failure?.isOutOfTime ? 'timeout' : failure && 'killed';
      const isDoubtful = !isEndless && failure !== undefined && (failure.isOutOfTime || !attempt.note);
      return { attempt, status, culprit, isDoubtful, isUndecided: false };
    };
    const first = await run(job, false);
    const second = first.isDoubtful ? await run(job, true) : first;
    // The caller checks the plain failures of a quick run, for which it can often use an earlier answer.
    if (!second.isDoubtful && !(job.texts && second.status && !second.attempt.isEndless)) return second;
    const unmutated = await run({ ...job, active: undefined, texts: job.texts && ON_DISK }, true);
    return unmutated.status ? { ...second, status: undefined, isUndecided: true } : second;
  }

  async #run(lane: Lane, mutation: MutantJob, needsNewProcess = false): Promise<Attempt> {
    const silenceLimitMs = SILENCE_MS + SILENCE_FACTOR * this.#durationMs;
    const job = { path: this.ref.file, project: this.project, silenceLimitMs, mutation };
    const run = () => lane.run(job, { needsNewProcess });
    const attempt = await (this.#keepsToItself ? run() : this.turns.take(this.ref.file, run));
    if (attempt.observation) {
      this.observations.push(attempt.observation);
      this.#keepsToItself &&= keepsToItself(attempt);
    }
    return attempt;
  }

  #decide({ key }: TriedMutant, status: MutantStatus, given?: TestRef[]): void {
    const tests = given ?? (isNoticed({ status }) ? [{ titles: [] }] : []);
    if (isNoticed({ status })) this.kills++;
    const named = tests.slice(0, MOST_TESTS_OF_MUTANT).map(({ titles }) => ({ ...this.ref, titles }));
    this.verdicts.set(key, { status, tests: named, testCount: tests.length });
  }
}

/** Returns the limits for a run of these tests, out of those of a run without a mutant. */
function limitsFor(tests: AttemptedTest[], { note, tests: all }: Attempt): MutantJob {
  const timeOf = (each: AttemptedTest[]) => each.reduce((sum, { durationMs }) => sum + durationMs, 0);
  const { steps = 0, processorMs = 0 } = note ?? {};
  // The other tests may have spent their time waiting, so no more is taken off than these tests leave.
  const usualMs = Math.max(processorMs - timeOf(all) + timeOf(tests), Math.min(processorMs, timeOf(tests)));
  return {
    mostSteps: STEP_FACTOR * steps + EXTRA_STEPS,
    mostProcessorMs: PROCESSOR_FACTOR * usualMs + EXTRA_PROCESSOR_MS,
  };
}

const selectorsOf = (tests: TestRef[]) => tests.map(({ titles, nth }) => ({ titles, nth }));

/** Whether the run has used no port, server or process, and written no file, which another run could get in the way of. */
function keepsToItself({ note, observation }: Attempt): boolean {
  if (!note || !observation) return false;
  return !note.listens && !note.hasWritten && !observation.file.usesServer && !observation.file.mayUseAnyFile;
}
