/**
 * Decides which test files a `check` runs. The first round runs those that have no current pass. A file may be edited
 * while the tests run, so further rounds run each file whose result has become outdated, until there is none.
 *
 * Three kinds of change do not lead to a further round:
 * - A file that changed only after the last result came. The project's reporters write their output then.
 * - A change that is not an edit of code, if it has outdated the same test file twice. Tests write such files themselves,
 *   and would run for ever.
 * - A change that is not an edit of code, if the test file has failed. The failed run may have written what makes the
 *   next one pass.
 */
import { relative } from 'node:path';
import { statsOf } from '../../../common/folders';
import { listed } from '../../../common/text';
import type { FileRef, FileResult } from '../../../protocol/messages';
import { fileKey, hasFailure } from '../../../protocol/results';
import { refusal } from '../../../session/commands/replies';
import { CLOCK_TICK_MS } from '../../records/observer/fingerprints';
import type { Input, TestRecord } from '../../records/shared/inputs';
import type { ChangeTracker } from '../../records/watcher/change-tracker';
import type { KnownProject } from '../../records/watcher/inputs/world';
import type { Judge } from '../../records/watcher/keeping/judge';

const MOST_ROUNDS = 4;

export interface CheckedFile {
  project: KnownProject;
  ref: FileRef;
  /** How many rounds have asked Jest to run the file. */
  runs: number;
  /** Both are absent if Jest has left the file out, as it does after `bail`. */
  result?: FileResult;
  record?: TestRecord;
  /** The result of the record that was current before the file's first run. */
  earlier?: FileResult;
  /** True if the result is outdated again after a second run, presumably because the tests write one of its inputs. */
  outdatesItself?: boolean;
}

const hasFailed = ({ result }: CheckedFile): boolean => result !== undefined && hasFailure(result);

export class Rounds {
  readonly #files: Map<string, CheckedFile>;
  #count = 0;
  #lastResultAt = Infinity;

  constructor(
    private readonly changes: ChangeTracker,
    files: Pick<CheckedFile, 'project' | 'ref'>[],
    private readonly mayReuse: (record: TestRecord) => boolean,
  ) {
    this.#files = new Map(files.map((file) => [fileKey(file.ref), { ...file, runs: 0 }]));
  }

  get files(): CheckedFile[] {
    return [...this.#files.values()];
  }

  /** Returns the files of the next round. Call it right after a look at the disk. */
  next(): FileRef[] {
    const { world } = this.changes;
    const judges = new Map(world.projects.map((project) => [project, world.judgeOf(project)]));
    const due = this.files.filter((file) => this.#needsRun(file, judges.get(file.project) as Judge));
    // If a failed file is about to run again, the files that `bail` has skipped run too.
    if (due.some(hasFailed)) due.push(...this.files.filter(({ runs, result }) => runs > 0 && !result));
    if (due.length > 0 && ++this.#count > MOST_ROUNDS) {
      const names = listed(due, 3, ({ ref }) => relative(world.places.root, ref.file));
      throw refusal(
        'run-failed',
        `The code that ${names} use has changed during ${MOST_ROUNDS} runs in a row, so there is no verdict. Check again when nothing is writing to it.`,
      );
    }
    for (const file of due)
      Object.assign(file, { runs: file.runs + 1, result: undefined, record: undefined });
    return due.map(({ ref }) => ref);
  }

  fileEnded(result: FileResult): void {
    const file = this.#files.get(fileKey(result));
    if (file) Object.assign(file, { result, record: this.changes.keeper.of(result)?.records[0] });
    this.#lastResultAt = Date.now();
  }

  #needsRun(file: CheckedFile, judge: Judge): boolean {
    const current = this.changes.keeper.of(file.ref)?.whole;
    if (file.runs === 0 && current && this.mayReuse(current)) {
      Object.assign(file, { result: current.result, record: current });
      return false;
    }
    if (file.runs === 0) file.earlier = current?.result;
    if (!file.record) return file.runs === 0;
    const { changed, open } = judge.verdictOn(file.record);
    const causes = [...changed, ...open].filter((input) => !this.#hasChangedAfterTests(input));
    const isEdit = ({ kind, name }: Input) =>
      kind === 'code' || (kind === 'file' && file.project.graph.has(name));
    if (causes.length === 0 || causes.some(isEdit)) return causes.length > 0;
    file.outdatesItself = file.runs > 1;
    return !file.outdatesItself && !hasFailed(file);
  }

  #hasChangedAfterTests({ kind, name }: Input): boolean {
    return kind === 'file' && (statsOf(name)?.ctimeMs ?? 0) + CLOCK_TICK_MS >= this.#lastResultAt;
  }
}
