/**
 * Answers the command `value`. The test files that reach the chosen lines run again, and the worker records the values
 * on those lines.
 */
import type * as BabelParser from '@babel/parser';
import { createRequire } from 'node:module';
import { basename } from 'node:path';
import { textOf } from '../../../common/folders';
import { groupBy } from '../../../common/maps';
import { orderBy } from '../../../common/order-by';
import { linesInWords } from '../../../common/text';
import { LIMITS } from '../../../protocol/limits';
import type {
  FileRef,
  FileResult,
  FileSelection,
  ReachingTest,
  TestRef,
  UnsavedCommand,
  Value,
} from '../../../protocol/messages';
import type { AnswerTo } from '../../../protocol/replies';
import { fileAndTestKey, fileKey, testKey } from '../../../protocol/results';
import { fullName } from '../../../protocol/selection';
import { refusal } from '../../../session/commands/replies';
import type { Session } from '../../../session/session';
import { usersParserPath } from '../../../session/user-jest';
import type { ReachQueries } from '../../reach/watcher/queries';
import { areCurrent, runsOf } from '../../reach/watcher/recorded-runs';
import type { ChangeTracker } from '../../records/watcher/change-tracker';
import type { UnsavedText } from '../../unsaved/shared/unsaved-text';
import type { UnsavedModules } from '../../unsaved/watcher/modules';
import type { UnsavedScheduler } from '../../unsaved/watcher/unsaved-scheduler';
import type { UnsavedState } from '../../unsaved/watcher/unsaved-state';
import type { FileValues } from '../shared/value-request';
import { valuePlacesOf } from './value-places';
import { placeWarnings, verdictWarnings } from './value-warnings';

/** In a file that uses these words, a later test can change the outcome of an earlier test or of the whole file. */
const LATER_TESTS_MATTER = /\b(concurrent|afterAll)\b/;
/**
 * The most tests to exclude from a file. There is a limit because each one is compared with every test of that file.
 */
const MOST_LEFT_OUT = 1000;

interface Parts {
  session: Session;
  changes: ChangeTracker;
  modules: UnsavedModules;
  queries: ReachQueries;
  scheduler: UnsavedScheduler;
}

export class ValueRuns {
  constructor(private readonly parts: Parts) {}

  async find(
    {
      file,
      line,
      endLine = line,
      timeoutMs,
      test: name,
      operands: withOperands,
    }: Extract<UnsavedCommand, { type: 'value' }>,
    state: UnsavedState,
    unsaved: UnsavedText,
    cancelled: AbortSignal,
  ): Promise<AnswerTo<'value'>> {
    const path = this.parts.modules.accept(file);
    const where = `${linesInWords(line, endLine)} of ${basename(path)}`;
    const text = state.texts.get(path) ?? textOf(path);
    const parserPath = usersParserPath();
    const babel = createRequire(parserPath)(parserPath) as typeof BabelParser;
    const places = valuePlacesOf(babel, path, text, [line, endLine], { withOperands });
    const request = { path, places, parserPath, test: name };
    if (places.length === 0)
      throw refusal(
        'no-match',
        `Nothing is declared, assigned or returned on ${where}. Choose another line.`,
      );
    const lines = new Set(places.flatMap((each) => [each.line, each.statementLine]));
    const { files, omittedTests, mayRunElsewhere } = await this.#select(path, lines, state, name);

    const [values, operands]: [Value[], Value[]] = [[], []];
    const failures: string[] = [];
    const warnings: string[] = [];
    const noted: FileValues[] = [];
    await this.parts.scheduler.execute({
      files,
      // The places are offsets into this exact text, so the run must use it even if the file is saved meanwhile.
      unsaved: {
        purpose: 'values',
        texts: { ...unsaved.texts, [path]: text },
        cacheFolder: unsaved.cacheFolder,
        values: request,
      },
      timeoutMs,
      cancelled,
      onFileResult: (result, { note }) => {
        const { file, project, tests, error } = result;
        if (error) failures.push(`${basename(file)}: ${error.message}`);
        warnings.push(...verdictWarnings(result, this.#realResultOf(result, state)));
        if (note?.values) noted.push(note.values);
        for (const { place, test = -1, text } of note?.values?.noted ?? []) {
          const { titles = [], nth = 0, status } = tests[test] ?? {};
          const { line, name, kind } = places[place] ?? {};
          const failed = status === 'failed' || undefined;
          if (line && name)
            (kind === 'operand' ? operands : values).push({
              file,
              project,
              titles,
              nth,
              line,
              name,
              text,
              failed,
            });
        }
      },
    });
    cancelled.throwIfAborted();
    warnings.push(...placeWarnings(request, noted, mayRunElsewhere));
    const omitted = [
      omittedTests > 0 && `${omittedTests} more tests reach ${where}, and were not run.`,
      (noted.some(({ isCut }) => isCut) || Math.max(values.length, operands.length) > LIMITS.values) &&
        `Only the first ${LIMITS.valuesPerTest} values of a name in a test are shown, and ${LIMITS.values} in all.`,
    ];
    return {
      values: values.slice(0, LIMITS.values),
      operands: withOperands ? operands.slice(0, LIMITS.values) : undefined,
      omitted: omitted.filter(Boolean).join(' ') || undefined,
      failure: failures.join('\n\n') || undefined,
      warnings: warnings.length > 0 ? warnings : undefined,
    };
  }

  /** Returns the result of the last ordinary run on the text whose values are requested. */
  #realResultOf(ref: FileRef, state: UnsavedState): FileResult | undefined {
    return (state.affected.has(fileKey(ref)) ? state.results : this.parts.session.results).get(ref);
  }

  /**
   * Returns the tests that come after the last test that reaches the lines. All earlier tests must run, because they
   * may leave state behind.
   */
  #needlessTests(ref: FileRef, reaching: ReachingTest[], state: UnsavedState): TestRef[] {
    const isShuffled = this.parts.scheduler.shufflesTests;
    if (isShuffled || LATER_TESTS_MATTER.test(state.texts.get(ref.file) ?? textOf(ref.file))) return [];
    const tests = this.#realResultOf(ref, state)?.tests ?? [];
    const keys = new Set(reaching.map(testKey));
    const last = tests.findLastIndex((test) => keys.has(testKey(test)));
    return last < 0
      ? []
      : tests
          .slice(last + 1)
          .slice(-MOST_LEFT_OUT)
          .map(({ titles, nth }) => ({ titles, nth }));
  }

  /**
   * Selects the test files to run. First come the files with tests that are known to reach the lines, starting with
   * failing tests. Every file whose reach is not known runs too, in full.
   */
  async #select(path: string, lines: Set<number>, state: UnsavedState, name?: string) {
    const { session, changes, modules, queries } = this.parts;
    const wholeFiles = new Map<string, FileSelection>();
    // Without a source map, no line has a state.
    const hasLines = Boolean((await queries.answer({ type: 'lines', file: path }, state)).lines.length);
    let mayRunElsewhere = false;
    for (const project of modules.projects) {
      const users = new Set(changes.testsThatUse(project, [path]));
      for (const file of project.watched.testPaths) {
        const ref = changes.refOf(project, file);
        const saved = runsOf(changes.keeper.of(ref));
        const isUnknown = state.affected.has(fileKey(ref))
          ? !areCurrent(state.runsOf(ref))
          : users.has(file) && (!areCurrent(saved) || saved.some(({ reads }) => reads.includes(path)));
        mayRunElsewhere ||= !hasLines && saved.some(({ startsProcesses }) => startsProcesses);
        if (isUnknown || file === path || (!hasLines && users.has(file))) wholeFiles.set(fileKey(ref), ref);
      }
    }

    const reaching = new Map<string, ReachingTest>();
    for (const line of lines) {
      const { tests } = await queries.answer({ type: 'reach', file: path, line }, state);
      for (const test of tests)
        if (!wholeFiles.has(fileKey(test)) && (name ?? fullName(test.titles)) === fullName(test.titles))
          reaching.set(fileAndTestKey(test), test);
    }
    const failing = new Set(
      [...session.results.all(), ...state.results.all()].flatMap((result) =>
        result.tests.flatMap((test) => (test.status === 'failed' ? fileKey(result) + testKey(test) : [])),
      ),
    );
    const chosen = [...reaching.values()].sort(orderBy((test) => !failing.has(fileAndTestKey(test))));
    const testsToRun = chosen.slice(0, LIMITS.testsForValues);
    const selections = [...groupBy(testsToRun, fileKey).values()].flatMap((tests) =>
      tests.slice(0, 1).map(({ file, project }) => ({
        file,
        project,
        exclude: this.#needlessTests({ file, project }, tests, state),
      })),
    );
    const leftOut = new Map(selections.map((each) => [fileKey(each), new Set(each.exclude.map(testKey))]));
    const omitted = chosen.filter((test) => leftOut.get(fileKey(test))?.has(testKey(test)) ?? true);
    return { files: [...selections, ...wholeFiles.values()], omittedTests: omitted.length, mayRunElsewhere };
  }
}
