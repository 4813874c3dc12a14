/**
 * Answers the command `record`. It picks one of the selected tests, and runs it alone while the worker records its steps.
 *
 * The test is the first selected one that fails, or else the first that passes. The last ordinary ("real") run tells
 * which that is, if its result is current. Otherwise the selected tests first run without being recorded, unless the
 * selection names one test. If the recorded verdict differs from the real one, the test may depend on what earlier tests
 * leave behind, so it is recorded once more together with them.
 */
import { readFileSync, rmSync } from 'node:fs';
import { basename } from 'node:path';
import { isFile } from '../../../common/folders';
import { listed } from '../../../common/text';
import type {
  FileRef,
  FileResult,
  FileSelection,
  PackedRecording,
  TestRef,
  TestResult,
  TestSelector,
  UnsavedCommand,
} from '../../../protocol/messages';
import { RECORDING_FORMAT } from '../../../protocol/recording/format';
import type { AnswerTo } from '../../../protocol/replies';
import { fileKey, isCurrent, testKey } from '../../../protocol/results';
import { fullName, isSelected } from '../../../protocol/selection';
import { refusal } from '../../../session/commands/replies';
import { whyFeaturesAreOff } from '../../../session/patch-check';
import type { Session } from '../../../session/session';
import { usersParserPath } from '../../../session/user-jest';
import type { TextForVerdicts, UnsavedText } from '../../unsaved/shared/unsaved-text';
import type { UnsavedModules } from '../../unsaved/watcher/modules';
import type { UnsavedScheduler } from '../../unsaved/watcher/unsaved-scheduler';
import type { UnsavedState } from '../../unsaved/watcher/unsaved-state';
import { recordingFileIn, type RecordingSummary } from '../shared/step-request';

const DEFAULT_LIMIT_MS = 10_000;
/** A worker that waits uses no processor time. It is ended without a recording after this many times the limit. */
const WAITING_FACTOR = 6;
const MOST_FILES_NAMED = 3;

interface Parts {
  session: Session;
  modules: UnsavedModules;
  scheduler: UnsavedScheduler;
}

/** The outcome of one run of the test file. If its worker was ended, `unfinishedTest` is the test that was running. */
interface Attempt {
  result: FileResult;
  unfinishedTest?: TestRef;
}

type RecordedAttempt = Attempt & RecordingSummary & { recording: PackedRecording };

type RecordCommand = Extract<UnsavedCommand, { type: 'record' }>;

export function recordTest(
  parts: Parts,
  command: RecordCommand,
  context: { state: UnsavedState; unsaved: TextForVerdicts; cancelled: AbortSignal },
): Promise<AnswerTo<'record'>> {
  const reason = whyFeaturesAreOff('probes');
  if (reason) throw refusal('unsupported', `This Jest cannot record a test. ${reason}`);
  const file = parts.modules.accept(command.file);
  const ref = parts.modules.projects
    .filter(({ watched }) => watched.testPaths.includes(file))
    .map(({ watched }) => parts.session.projectNames.refOf(watched.config, file))
    .find(({ project }) => command.project === undefined || project === command.project);
  if (!ref)
    throw refusal('no-match', `Jest does not take ${basename(file)} for a test file. Name a test file.`);
  return new TestRecording(parts, command, ref, context).answer();
}

class TestRecording {
  readonly #limitMs: number;
  readonly #name: string;

  constructor(
    private readonly parts: Parts,
    private readonly command: RecordCommand,
    private readonly ref: FileRef,
    private readonly context: Parameters<typeof recordTest>[2],
  ) {
    this.#name = basename(ref.file);
    this.#limitMs =
      (command.timeoutMs ?? DEFAULT_LIMIT_MS) + 2 * (parts.session.results.get(ref)?.durationMs ?? 0);
  }

  async answer(): Promise<AnswerTo<'record'>> {
    const { include } = this.command;
    let real = this.#currentResult();
    let test: TestRef | undefined =
      real && likeliestTest(real.tests.filter((each) => isAmong(include, each)));
    if (!test && !include?.every(namesOneTest)) {
      const found = await this.#run(
        { include },
        this.context.unsaved,
        this.command.timeoutMs ?? DEFAULT_LIMIT_MS,
      );
      test = found.unfinishedTest ?? likeliestTest(found.result.tests);
      real ??= found.result;
    }
    let recorded = await this.#record(test ? only([test]) : { include });
    const ran = recorded.result.tests.filter(hasVerdict);
    if (!test && ran.length > 1)
      recorded = await this.#record(only([(test = likeliestTest(ran) as TestRef)]));
    test ??= recorded.unfinishedTest ?? ran[0];

    const realTests = real?.tests.filter(hasVerdict) ?? [];
    const position = realTests.findIndex((each) => test && testKey(each) === testKey(test));
    const realStatus = realTests[position]?.status;
    const warnings: string[] = [];
    const agrees = (attempt: RecordedAttempt) =>
      this.#resultOf(attempt, test).tests[0]?.status === realStatus;
    if (position > 0 && !agrees(recorded) && !recorded.hasReachedLimit) {
      const withEarlier = await this.#record(only(realTests.slice(0, position + 1)));
      if (agrees(withEarlier)) {
        recorded = withEarlier;
        warnings.push(
          `This test ${realStatus === 'failed' ? 'passes' : 'fails'} when it runs alone, so the tests before it were recorded too.`,
        );
      }
    }
    const result = this.#resultOf(recorded, test);
    if (test && realStatus && !agrees(recorded))
      warnings.push(
        `"${fullName(test.titles)}" ${result.tests[0]?.status} in the recording, but ${realStatus} in the real run. It may be flaky, or depend on time.`,
      );
    const unrecorded = recorded.unrecorded.map(({ file, problem }) => `${basename(file)} (${problem})`);
    if (unrecorded.length > 0)
      warnings.push(
        `The steps of some modules could not be recorded: ${listed(unrecorded, MOST_FILES_NAMED)}.`,
      );
    return { recording: recorded.recording, result, warnings: warnings.length > 0 ? warnings : undefined };
  }

  #currentResult(): FileResult | undefined {
    const { state } = this.context;
    const result = (state.affected.has(fileKey(this.ref)) ? state.results : this.parts.session.results).get(
      this.ref,
    );
    return result && isCurrent(result) ? result : undefined;
  }

  /** Returns the file's result with only the recorded test. Throws if the recording shows no test. */
  #resultOf({ result, hasReachedLimit, unfinishedTest }: RecordedAttempt, test?: TestRef): FileResult {
    const own = result.tests.find((each) => test && testKey(each) === testKey(test) && hasVerdict(each));
    if (own) return { ...result, tests: [own] };
    const message =
      `The recording was stopped after ${Math.round(this.#limitMs / 1000)} s. Its last steps show what was running then. ` +
      'If that is no endless loop, raise jestTether.liveTimeout.';
    const error = hasReachedLimit ? { message, stack: [] } : result.error;
    if (error && test && (unfinishedTest || hasReachedLimit))
      return {
        ...this.ref,
        tests: [{ titles: test.titles, nth: test.nth, status: 'failed', errors: [error] }],
      };
    if (hasReachedLimit) return { ...this.ref, tests: [], error };
    if (error)
      throw refusal('run-failed', `${this.#name} fails before the test can run:\n\n${error.message}`);
    throw refusal(
      'no-match',
      result.tests.some(({ status }) => status !== 'not-run')
        ? `The chosen test of ${this.#name} is skipped or has no code, so it takes no steps.`
        : `No test of ${this.#name} matches the selection. Check the name or the line.`,
    );
  }

  async #record(selection: Partial<FileSelection>): Promise<RecordedAttempt> {
    const { texts, cacheFolder } = this.context.unsaved;
    const path = recordingFileIn(cacheFolder);
    rmSync(path, { force: true });
    const steps = { parserPath: usersParserPath(), limitMs: this.#limitMs };
    const attempt = await this.#run(
      selection,
      { purpose: 'steps', texts, cacheFolder, steps },
      WAITING_FACTOR * this.#limitMs,
    );
    const [first, ...parts] = isFile(path) ? readFileSync(path, 'latin1').trimEnd().split('\n') : [];
    const summary = first
      ? (JSON.parse(Buffer.from(first, 'latin1').toString()) as RecordingSummary)
      : undefined;
    const problem = summary?.unrecorded.find(({ file }) => file === this.ref.file)?.problem;
    if (!summary || problem)
      throw refusal(
        'run-failed',
        `${this.#name} cannot be recorded: ${problem ?? attempt.result.error?.message}`,
      );
    return { ...attempt, ...summary, recording: { format: RECORDING_FORMAT, files: summary.files, parts } };
  }

  async #run(selection: Partial<FileSelection>, unsaved: UnsavedText, timeoutMs: number): Promise<Attempt> {
    const { cancelled } = this.context;
    const attempt: Attempt = { result: { ...this.ref, tests: [] } };
    await this.parts.scheduler.execute({
      files: [{ ...this.ref, ...selection }],
      unsaved,
      timeoutMs,
      cancelled,
      events: {
        run: 0,
        send(event) {
          if (event.type === 'test-start') attempt.unfinishedTest = event.test;
          if (event.type === 'test-result') attempt.unfinishedTest = undefined;
        },
      },
      onFileResult: (result) => void (attempt.result = result),
    });
    cancelled.throwIfAborted();
    return attempt.result.error ? attempt : { result: attempt.result };
  }
}

const hasVerdict = ({ status }: TestResult) => status === 'passed' || status === 'failed';

const likeliestTest = (tests: TestResult[]): TestResult | undefined =>
  tests.find(({ status }) => status === 'failed') ?? tests.find(hasVerdict);

const only = (tests: TestRef[]) => ({ include: tests.map(({ titles, nth }) => ({ titles, nth })) });

const isAmong = (include: TestSelector[] | undefined, test: TestResult) =>
  isSelected([{ file: '', include }], { ...test, declaredOn: () => [test.line ?? 0] });

const namesOneTest = ({ titles, group, fullName: name }: TestSelector): boolean =>
  name !== undefined || (!group && titles?.every((title) => typeof title === 'string') === true);
