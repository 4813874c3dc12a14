/** Answers `value`: the tests that reach some lines run again, on a text in which those lines tell their values. */
import type * as BabelParser from '@babel/parser';
import { createRequire } from 'node:module';
import { basename } from 'node:path';
import { textOf } from '../../common/folders';
import { groupBy } from '../../common/maps';
import { LIMITS } from '../../protocol/limits';
import type { FileSelection, ReachingTest, Reply, UnsavedCommand, Value } from '../../protocol/messages';
import { fileAndTestKey, fileKey, testKey } from '../../protocol/results';
import type { Session } from '../../session/session';
import type { UnsavedText } from '../../session/unsaved';
import { resolveChain, resolveFromJest } from '../../session/user-jest';
import type { ChangeTracker } from '../change-tracker';
import type { ReachQueries } from '../reach/queries';
import { refusal } from '../replies';
import type { UnsavedRunner } from './unsaved-runner';
import type { UnsavedModules } from './modules';
import type { UnsavedState } from './unsaved-state';
import { withValueNotes } from './value-notes';
import { orderBy } from '../../common/order-by';
import { linesInWords } from '../../common/text';

interface Parts {
  session: Session;
  changes: ChangeTracker;
  modules: UnsavedModules;
  queries: ReachQueries;
  unsavedRunner: UnsavedRunner;
}

export class ValueRuns {
  constructor(private readonly parts: Parts) {}

  async find(
    { file, line, endLine = line, timeoutMs }: Extract<UnsavedCommand, { type: 'value' }>,
    state: UnsavedState,
    unsaved: UnsavedText,
    cancelled: AbortSignal,
  ): Promise<Pick<Reply, 'values' | 'omitted' | 'failure'>> {
    const path = this.parts.modules.accept(file);
    const where = `${linesInWords(line, endLine)} of ${basename(path)}`;
    const { text, places } = withValueNotes(jestsParser(), path, state.texts.get(path) ?? textOf(path), [
      line,
      endLine,
    ]);
    if (places.length === 0)
      throw refusal(
        'no-match',
        `Nothing is declared, assigned or returned on ${where}. Choose another line.`,
      );
    const { files, omittedTests } = await this.#select(path, new Set(places.map((each) => each.line)), state);

    const values: Value[] = [];
    const failures: string[] = [];
    let isCut = false;
    await this.parts.unsavedRunner.execute({
      files,
      unsaved: { ...unsaved, texts: { ...unsaved.texts, [path]: text }, types: 'ignored' },
      timeoutMs,
      cancelled,
      onFileResult({ file, project, tests, error }, _project, note) {
        if (error) failures.push(`${basename(file)}: ${error.message}`);
        isCut ||= note?.values?.isCut === true;
        for (const { place, test = -1, text } of note?.values?.noted ?? []) {
          const { titles = [], nth = 0 } = tests[test] ?? {};
          if (places[place]) values.push({ file, project, titles, nth, ...places[place], text });
        }
      },
    });
    cancelled.throwIfAborted();
    const omitted = [
      omittedTests > 0 && `${omittedTests} more tests reach ${where}, and were not run.`,
      (isCut || values.length > LIMITS.values) &&
        `Only the first ${LIMITS.valuesPerTest} values of a name in a test are shown, and ${LIMITS.values} in all.`,
    ];
    return {
      values: values.slice(0, LIMITS.values),
      omitted: omitted.filter(Boolean).join(' ') || undefined,
      failure: failures.join('\n\n') || undefined,
    };
  }

  /** The tests that are known to reach the lines, failures first, and all of each file of which that is not known. */
  async #select(path: string, lines: Set<number>, state: UnsavedState) {
    const { session, changes, modules, queries } = this.parts;
    const whole = new Map<string, FileSelection>();
    // Without a source map, no line has a state.
    const hasLines = Boolean((await queries.answer({ type: 'lines', file: path }, state)).lines?.length);
    for (const project of modules.projects) {
      const { recordings } = changes.reachOf(project);
      const users = new Set(changes.dependenciesOf(project).testsThatUse([path]));
      for (const file of project.testPaths) {
        const ref = session.projectNames.refOf(project.config, file);
        const own = state.runsOf(project, file);
        const isUnknown = state.affected.has(fileKey(ref))
          ? !own[0]?.isWhole
          : users.has(file) &&
            (!recordings.isCurrent(file) || recordings.of(file).some(({ reads }) => reads.includes(path)));
        if (isUnknown || file === path || (!hasLines && users.has(file))) whole.set(fileKey(ref), ref);
      }
    }

    const reaching = new Map<string, ReachingTest>();
    for (const line of lines) {
      const { tests = [] } = await queries.answer({ type: 'reach', file: path, line }, state);
      for (const test of tests) if (!whole.has(fileKey(test))) reaching.set(fileAndTestKey(test), test);
    }
    const failing = new Set(
      [...session.results.all(), ...state.results.all()].flatMap((result) =>
        result.tests.flatMap((test) => (test.status === 'failed' ? fileKey(result) + testKey(test) : [])),
      ),
    );
    const chosen = [...reaching.values()].sort(orderBy((test) => !failing.has(fileAndTestKey(test))));
    const parts = chosen.slice(0, LIMITS.testsForValues);
    const selections = [...groupBy(parts, fileKey).values()].flatMap((tests) =>
      tests.slice(0, 1).map(({ file, project }) => ({
        file,
        project,
        include: tests.map(({ titles, nth }) => ({ titles, nth })),
      })),
    );
    return { files: [...selections, ...whole.values()], omittedTests: chosen.length - LIMITS.testsForValues };
  }
}

function jestsParser(): typeof BabelParser {
  const path = resolveChain(resolveFromJest('@jest/transform'), '@babel/core', '@babel/parser');
  return createRequire(path)(path) as typeof BabelParser;
}
