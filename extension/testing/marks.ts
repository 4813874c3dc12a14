import type { TestItem } from 'vscode';
import { getOrCreate } from '../../common/maps';
import { testKey } from '../../protocol/results';
import type { Run } from '../../workspace/runs/run';
import type { Mark, State, TestFile } from '../../workspace/tree/marks';
import type { Progress } from '../../workspace/tree/redraw-queue';
import type { WorkQueue } from '../../workspace/work-queue';
import type { Gutter } from './gutter';
import { type FileItems, idPathOf, type Items } from './items';
import type { RunWriter } from './run-writer';
import type { TestRuns } from './test-runs';

/** A run that only carries marks repeats at most this many failures. */
const MOST_REPEATED_FAILURES = 200;

interface ShownMark {
  item: TestItem;
  mark: Mark;
  state: State;
  /** The mark's first failure. Copies of a result share this object, so it can be compared by identity. */
  cause: unknown;
  writer: RunWriter;
  dimmed: boolean;
}

/**
 * Remembers which marks VS Code shows, and corrects those that differ from the marks of a TestFile.
 *
 * A mark can be written only through a test run. A new verdict is written to the run that produced it. Any other mark
 * is written only if it differs from what is shown. It goes to the run that is reporting on the file or, if there is
 * none, to a "quiet" run that exists only to carry marks. Outdated marks are dimmed afterwards, by dimming each
 * topmost tree item that has no current mark below it.
 */
export class Marks {
  /**
   * The marks of each file. They are kept by item id, because VS Code gives a recreated item the mark that it had
   * before.
   */
  readonly #shown = new WeakMap<FileItems, Map<string, ShownMark>>();
  readonly #withCurrentMarks = new WeakSet<FileItems>();
  readonly #toDim = new Map<FileItems, TestItem[]>();
  readonly #dimSoon: () => void;

  constructor(
    private readonly items: Items,
    private readonly runs: TestRuns,
    private readonly queue: WorkQueue,
    private readonly gutter: Gutter,
  ) {
    this.#dimSoon = queue.coalesced(() => this.#dim());
  }

  /**
   * Shows the marks of a file. `openQuiet` returns the run for marks that belong to no run of Jest. Resolves to that
   * run if it was needed.
   */
  async show(
    file: FileItems,
    { mark: fileMark, testMarks }: TestFile,
    progress: Progress,
    openQuiet: () => RunWriter,
    companionOf: (run: Run) => RunWriter,
  ): Promise<RunWriter | undefined> {
    const { runs, queue } = this;
    if (this.#toDim.has(file)) this.#dim();
    const shown = this.#shownIn(file);
    const { started, judged } = progress;
    const finished = progress.finished && runs.writerOf(progress.finished);
    const ongoing = progress.finished ?? [...judged.values()].at(-1);
    // A mark cannot be taken back within a run, so a mark that the file's result is about to replace is not written.
    const isMidRun = !finished && runs.open.some(({ busy }) => busy.has(file));
    const marks = new Map<TestItem, Mark>();
    let lastWriter: RunWriter | undefined;
    let quiet: RunWriter | undefined;
    const quietWriter = () => (quiet = openQuiet());

    for (const mark of testMarks) {
      if (queue.due) await queue.pause();
      const item = mark.node && file.byNodeId.get(mark.node.id);
      if (!item) continue;
      marks.set(item, mark);
      const key = mark.node?.test ? testKey(mark.node.test) : '';
      const verdictRun =
        mark.state && (judged.get(key) ?? (mark.state === 'errored' ? progress.finished : undefined));
      const startedIn = started.get(key);
      if (!verdictRun && startedIn) runs.writerOf(startedIn).wait(file, item, 'started');
      if (verdictRun || ((mark.state || !isMidRun) && differs(shown.get(idPathOf(item, file)), mark))) {
        const run = verdictRun ?? ongoing;
        this.#write(file, item, mark, (lastWriter = run ? runs.writerOf(run) : quietWriter()));
      }
    }

    // VS Code hides a file's own mark once a later run has any of its tests, so that mark is written again.
    if (lastWriter) shown.delete(idPathOf(file.item, file));
    if (finished || (!isMidRun && differs(shown.get(idPathOf(file.item, file)), fileMark))) {
      this.#write(file, file.item, fileMark, finished ?? lastWriter ?? quietWriter());
    }
    if (queue.due) await queue.pause();
    const { finished: run } = progress;
    if (run && finished) this.#keepGroupsRed(file, marks, finished, () => companionOf(run));
    this.#queueOutdatedForDimming(file, marks.set(file.item, fileMark));
    return quiet;
  }

  /**
   * Writes the current failures to a run that only carries marks. VS Code's tool `testFailure` reads the latest run, and
   * would otherwise find no failure in it.
   */
  repeatFailures(writer: RunWriter): void {
    let room = MOST_REPEATED_FAILURES;
    for (const file of this.items.files)
      for (const { item, mark, state, dimmed, writer: holder } of [
        ...(this.#shown.get(file)?.values() ?? []),
      ]) {
        const isCurrentFailure = (state === 'failed' || state === 'errored') && !dimmed && !mark.outdated;
        const isInTree = item === file.item || file.byNodeId.get(mark.node?.id ?? '') === item;
        if (isCurrentFailure && isInTree && holder !== writer && room-- > 0)
          this.#write(file, item, mark, writer);
      }
  }

  /** Call this when an item's mark was written without this class, so that the next `show` writes it again. */
  forget(file: FileItems, item: TestItem): void {
    this.#shownIn(file).delete(idPathOf(item, file));
  }

  /** Forgets the file's marks that were written to this run, and returns whether there were any. */
  forgetRun(file: FileItems, writer: RunWriter): boolean {
    const shown = this.#shownIn(file);
    const previousSize = shown.size;
    for (const [id, mark] of shown) if (mark.writer === writer) shown.delete(id);
    return shown.size < previousSize;
  }

  #shownIn(file: FileItems): Map<string, ShownMark> {
    return getOrCreate(this.#shown, file, () => new Map());
  }

  #write(file: FileItems, item: TestItem, mark: Mark, writer: RunWriter): void {
    const shown = this.#shownIn(file);
    // `skipped` is the nearest that VS Code has to taking a mark back.
    const state = mark.state ?? (shown.has(idPathOf(item, file)) ? 'skipped' : undefined);
    writer.write(item, { ...mark, state }, file);
    const previousMark = shown.get(idPathOf(item, file));
    if (previousMark?.dimmed) this.#redrawGutter(file);
    // VS Code keeps a mark dimmed for the rest of its run, so only a later run can show it as current.
    if (previousMark?.dimmed && previousMark.writer === writer && !mark.outdated)
      writer.unsettled.set(item, file);
    if (state)
      shown.set(idPathOf(item, file), { item, mark, state, cause: mark.errors[0], writer, dimmed: false });
  }

  #redrawGutter(file: FileItems): void {
    this.gutter.redraw(file.item, () => file.byNodeId.values());
  }

  /**
   * Keeps a group red if it still contains a failure from an earlier run. The gutter colours a group by its latest run
   * alone, and would otherwise turn it green. The failure must not count for a run that did not have it, so it goes to a
   * later run, together with the file's new verdicts.
   */
  #keepGroupsRed(
    file: FileItems,
    marks: Map<TestItem, Mark>,
    writer: RunWriter,
    openLater: () => RunWriter,
  ): void {
    const tests = [...marks.keys()];
    const shown = this.#shownIn(file);
    const groupsOf = (wanted: (mark: ShownMark) => boolean) => {
      const groups = new Set<TestItem>();
      for (const item of tests) {
        const mark = shown.get(idPathOf(item, file));
        if (!mark || !wanted(mark)) continue;
        for (let group = item.parent; group && group !== file.item; group = group.parent) groups.add(group);
      }
      return groups;
    };
    const failedEarlier = groupsOf((mark) => mark.writer !== writer && mark.state === 'failed');
    if (failedEarlier.size === 0) return;
    const inRun = groupsOf((mark) => mark.writer === writer);
    const failedInRun = groupsOf((mark) => mark.writer === writer && mark.state === 'failed');
    if (![...failedEarlier].some((group) => inRun.has(group) && !failedInRun.has(group))) return;
    const later = openLater();
    for (const [item, mark] of [...marks, [file.item, shown.get(idPathOf(file.item, file))?.mark] as const]) {
      const known = shown.get(idPathOf(item, file));
      if (mark && (known?.writer === writer || known?.state === 'failed'))
        this.#write(file, item, mark, later);
    }
  }

  #queueOutdatedForDimming(file: FileItems, marks: Map<TestItem, Mark>): void {
    const shown = this.#shownIn(file);
    const { open } = this.runs;
    const current = new Set<TestItem>();
    const newlyOutdated: TestItem[] = [];
    for (const [item, { outdated }] of marks) {
      const mark = shown.get(idPathOf(item, file));
      // Dimming an item that waits in a run would dim the verdict to come as well.
      if (open.some(({ unsettled }) => unsettled.has(item)) || (mark && !outdated)) {
        for (let at: TestItem | undefined = item; at && !current.has(at); at = at.parent) current.add(at);
      } else if (mark && !mark.dimmed) {
        mark.dimmed = true;
        newlyOutdated.push(item);
      }
    }
    if (current.size > 0) this.#withCurrentMarks.add(file);
    else if (shown.size > 0) this.#withCurrentMarks.delete(file);
    if (newlyOutdated.length === 0) return;
    const highestToDim = (item: TestItem): TestItem =>
      item === file.item || !item.parent || current.has(item.parent) ? item : highestToDim(item.parent);
    this.#toDim.set(
      file,
      [...new Set(newlyOutdated.map(highestToDim))].filter((item) => !current.has(item)),
    );
    this.#dimSoon();
  }

  /** Dims the outdated marks of many files in one call, because each call makes VS Code go through all its results. */
  #dim(): void {
    const answers = new Map<TestItem, boolean>();
    const holdsNothingCurrent = (item: TestItem): boolean => {
      const file = this.items.fileAround(item);
      if (file) return !this.#withCurrentMarks.has(file);
      return getOrCreate(answers, item, () =>
        [...item.children].every(([, child]) => holdsNothingCurrent(child)),
      );
    };
    const highestToDim = (item: TestItem): TestItem =>
      item.parent && holdsNothingCurrent(item.parent) ? highestToDim(item.parent) : item;
    const items = new Set([...this.#toDim.values()].flat().map(highestToDim));
    for (const file of this.#toDim.keys()) this.#redrawGutter(file);
    this.#toDim.clear();
    if (items.size > 0) this.items.controller.invalidateTestResults([...items]);
  }
}

function differs(shown: ShownMark | undefined, { state, errors, outdated }: Mark): boolean {
  if (!shown) return state !== undefined;
  if (!state) return shown.state !== 'skipped';
  return shown.state !== state || shown.cause !== errors[0] || (shown.dimmed && !outdated);
}
