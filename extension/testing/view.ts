import type { TestController, TestRunProfile, WorkspaceFolder } from 'vscode';
import { getOrCreate } from '../../common/maps';
import type { CoverageEvent, FileRef } from '../../protocol/messages';
import type { TestView } from '../../workspace/editor';
import type { Run } from '../../workspace/runs/run';
import { runLogOfFile, dim, type Passage } from '../../workspace/runs/run-log-text';
import type { Diagnostic } from '../../workspace/tree/diagnostics';
import type { Mark, TestFile } from '../../workspace/tree/marks';
import { withFoldedPages } from '../../workspace/tree/pages';
import type { Progress } from '../../workspace/tree/redraw-queue';
import { refOf, type Target } from '../../workspace/tree/targets';
import type { WorkQueue } from '../../workspace/work-queue';
import { settingsOf } from '../settings';
import { SourceCoverage } from './coverage';
import { Gutter } from './gutter';
import { InitialUnfolding } from './initial-unfolding';
import { type FileItems, Items } from './items';
import { Marks } from './marks';
import { Problems } from './problems';
import type { RunWriter } from './run-writer';
import { backgroundRequest, TestRuns } from './test-runs';

const nameWithEarlierMarks = ({ name = 'Jest' }: Run): string => `${name}, with the earlier marks kept`;

/** Draws one folder with VS Code's testing API. */
export class TestingView implements TestView {
  readonly items: Items;
  readonly runs: TestRuns;
  /** VS Code loads the details of coverage only through a run's profile. */
  coverageProfile?: TestRunProfile;
  readonly firstView: InitialUnfolding;
  readonly #unfoldSoon: () => void;
  readonly #marks: Marks;
  readonly #problems: Problems;
  readonly #gutter: Gutter;
  readonly #runLogs = new WeakMap<Run, Passage[]>();
  /** Why a run could not test what it was asked to, if no test's own mark says so. */
  readonly #refusals = new WeakMap<Run, Mark>();
  #lastEnded?: Run;
  /** The files in which a run has taken away marks and given no verdict, as when it was stopped. */
  readonly #toRestore = new Set<FileItems>();

  /** `redraw` asks for a file to be shown again. It is called when VS Code has lost some of the file's marks. */
  constructor(
    private readonly controller: TestController,
    private readonly folder: WorkspaceFolder,
    private readonly queue: WorkQueue,
    redraw: (ref: FileRef) => void,
  ) {
    const items = (this.items = new Items(controller, folder.uri.fsPath, queue));
    this.runs = new TestRuns({
      controller,
      items,
      queue,
      hasInlineLogs: () => settingsOf(folder).get('inlineLogs', true),
      onEnded: ({ busy, unsettled }) => {
        for (const [item, file] of unsettled) this.#marks.forget(file, item);
        for (const file of [...busy, ...unsettled.values()]) this.#toRestore.add(file);
        unsettled.clear();
        // Restoring the marks takes a new run, which would push a run that is in progress out of Test Results.
        if (this.runs.open.length === 0) for (const { ref } of this.#toRestore) redraw(ref);
      },
      onEndingLast: (writer) => {
        this.#marks.repeatFailures(writer);
        const refusal = this.#lastEnded && this.#refusals.get(this.#lastEnded);
        if (refusal) items.withRefusalItem((item) => writer.write(item, refusal));
      },
      onDropped: (writer, isCleared) => {
        for (const file of items.files)
          if (this.#marks.forgetRun(file, writer) && !isCleared) redraw(file.ref);
      },
    });
    this.#gutter = new Gutter(controller);
    this.#marks = new Marks(items, this.runs, queue, this.#gutter);
    this.#problems = new Problems(items);
    this.firstView = new InitialUnfolding(controller);
    this.#unfoldSoon = queue.coalesced(() => this.firstView.unfold());
  }

  async showFile(testFile: TestFile, progress: Progress): Promise<void> {
    const file = this.items.fileOf(testFile.ref) ?? (await this.items.addFile(testFile.ref));
    const drawn = withFoldedPages(testFile, file.unfoldedPages);
    await this.items.showTests(file, drawn);
    const restoredAfter = this.#toRestore.has(file) ? this.#lastEnded : undefined;
    if (this.runs.open.every(({ busy }) => !busy.has(file))) this.#toRestore.delete(file);
    const quiet = await this.#marks.show(
      file,
      drawn,
      progress,
      () => this.#quietWriter(restoredAfter),
      (run) => this.runs.companionOf(run, nameWithEarlierMarks(run)),
    );
    if (quiet && testFile.result && !restoredAfter)
      this.#print(quiet, runLogOfFile(this.folder.uri.fsPath, testFile, testFile.result));
    this.#unfoldSoon();
    if (progress.finished && this.runs.writerOf(progress.finished).busy.delete(file)) file.item.busy = false;
  }

  removeFile(ref: FileRef): void {
    const file = this.items.fileOf(ref);
    if (file) this.#toRestore.delete(file);
    this.items.removeFile(ref);
  }

  showUnlistedFolders(paths: string[]): void {
    this.items.showUnlistedFolders(paths);
    this.#unfoldSoon();
  }

  showDiagnostics(file: string, diagnostics: Diagnostic[]): void {
    this.#problems.show(file, diagnostics);
  }

  startRun(run: Run): void {
    this.runs.writerOf(run);
  }

  showQueued(run: Run, test: Target): void {
    const [file, item] = [this.items.fileOf(refOf(test)), this.items.itemOf(test)];
    if (file && item) this.runs.writerOf(run).wait(file, item, 'enqueued');
  }

  showBusy(run: Run, ref: FileRef): void {
    const file = this.items.fileOf(ref);
    if (file) this.runs.writerOf(run).showBusy(file);
  }

  print(run: Run, passages: Passage[]): void {
    const runLog = getOrCreate(this.#runLogs, run, () => []);
    for (const passage of passages) runLog.push(passage);
    this.#print(this.runs.writerOf(run), passages);
  }

  showRefusal(run: Run, marks: Mark[]): void {
    const writer = this.runs.writerOf(run);
    for (const mark of marks) {
      const item = this.items.itemOf(mark.target);
      if (item) writer.write(item, mark);
    }
  }

  countAsFailed(run: Run, mark: Mark): void {
    this.#refusals.set(run, mark);
    this.items.withRefusalItem((item) => this.runs.writerOf(run).write(item, mark));
  }

  showRunFailure(run: Run, mark: Mark): void {
    this.runs.writerOf(run).write(this.items.showRunFailure(mark), mark);
  }

  removeRunFailure(): void {
    this.items.removeRunFailure();
  }

  /**
   * VS Code shows the coverage of whichever run ended last, so coverage from a run in a terminal gets its own test run.
   */
  async showCoverage(files: CoverageEvent[], tests: (Target | undefined)[], run?: Run): Promise<void> {
    const testRun = run
      ? this.runs.writerOf(run).testRun
      : this.controller.createTestRun(backgroundRequest(this.coverageProfile), 'Jest coverage', false);
    try {
      const items = tests.map((target) => target && this.items.itemOf(target));
      for (const event of files) {
        if (this.queue.due) await this.queue.pause();
        testRun.addCoverage(new SourceCoverage(event, items));
      }
    } finally {
      if (!run) testRun.end();
    }
  }

  endRun(run: Run): void {
    this.#lastEnded = run;
    this.runs.end(this.runs.writerOf(run), (companion) =>
      this.#print(companion, this.#runLogs.get(run) ?? []),
    );
  }

  dispose(): void {
    for (const writer of this.runs.open) writer.end();
    this.#problems.dispose();
    this.#gutter.dispose();
  }

  /**
   * The Test Results panel switches to each new run. So a run that only restores marks after another run repeats the
   * run log of that other run.
   */
  #quietWriter(restoredAfter?: Run): RunWriter {
    const runLog = restoredAfter && this.#runLogs.get(restoredAfter);
    const name = runLog ? nameWithEarlierMarks(restoredAfter) : 'Latest results';
    const passages = runLog ?? [{ text: `${dim('Nothing ran. These results are from earlier runs.')}\n` }];
    return this.runs.quietWriter(name, (writer) => this.#print(writer, passages));
  }

  /**
   * Prints passages of a run log. VS Code sends each call as a separate message, so adjacent passages are joined if
   * they belong to the same target and have no source location.
   */
  #print(writer: RunWriter, passages: Passage[]): void {
    let lines: string[] = [];
    for (const [index, { text, target, place }] of passages.entries()) {
      lines.push(text);
      const next = passages[index + 1];
      if (next && next.target === target && !next.place && !place) continue;
      writer.print(lines.join('\n'), target && this.items.itemOf(target), place);
      lines = [];
    }
  }
}
