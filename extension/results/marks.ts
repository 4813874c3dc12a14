import type { TestController, TestItem } from 'vscode';
import type { FileView } from '../tree/file-view';
import type { TestTree } from '../tree/test-tree';
import type { WorkQueue } from '../work-queue';
import type { Sheet } from './sheet';
import type { News } from './updates';
import type { State, Verdict } from './verdicts';

interface Shown {
  state: State;
  /** Stands for the failure, since copies of a result share it. */
  cause: unknown;
  sheet: Sheet;
  dimmed: boolean;
}

interface Surroundings {
  controller: TestController;
  tree: TestTree;
  queue: WorkQueue;
  /** A run for marks that belong to no run of Jest: those of a late start, of a file just unfolded, ... */
  quietSheet: () => Sheet;
  isWaiting: (item: TestItem) => boolean;
  isRunning: (view: FileView) => boolean;
}

/** Remembers which marks VS Code shows, and corrects those that differ from the verdicts. */
export class Marks {
  /** By item id, since VS Code gives an item that comes back the mark that it had. */
  readonly #shown = new WeakMap<FileView, Map<string, Shown>>();
  /** For the files whose marks are all outdated, true; for those that have none, undefined. */
  readonly #whollyOutdated = new WeakMap<FileView, boolean>();
  readonly #toDim = new Map<FileView, TestItem[]>();
  readonly #dimSoon: () => void;

  constructor(private readonly around: Surroundings) {
    this.#dimSoon = around.queue.coalesced(() => this.#dim());
  }

  async show(view: FileView, file: Verdict, tests: Verdict[], news: News): Promise<void> {
    const { queue, quietSheet } = this.around;
    if (this.#toDim.has(view)) this.#dim();
    const shown = this.#shownIn(view);
    const ongoing = news.finished ?? [...news.judged.values()].at(-1);
    // What the file said of itself before is about to be replaced, and a mark cannot be taken back within a run.
    const midRun = !news.finished && this.around.isRunning(view);
    let latest: Sheet | undefined;

    for (const verdict of tests) {
      if (queue.due) await queue.pause();
      const { item, key = '' } = verdict;
      const fresh = verdict.state && (news.judged.get(key) ?? (verdict.state === 'errored' && news.finished));
      if (!fresh) news.started.get(key)?.wait(view, item, 'started');
      if (fresh || ((verdict.state || !midRun) && differs(shown.get(item.id), verdict))) {
        this.#write(view, verdict, (latest = fresh || ongoing || quietSheet()));
      }
    }

    // A later run that holds any of its tests hides the file's own mark.
    if (latest) shown.delete(view.item.id);
    if (news.finished || (!midRun && differs(shown.get(view.item.id), file))) {
      this.#write(view, file, news.finished ?? latest ?? quietSheet());
    }
    if (queue.due) await queue.pause();
    if (news.finished) this.#keepGroupsRed(view, tests, news.finished);
    this.#findOutdated(view, [file, ...tests]);
  }

  /** For a mark that was written past this class, or that VS Code has lost. */
  forget(view: FileView, item: TestItem): void {
    this.#shownIn(view).delete(item.id);
  }

  /** Forgets the marks that a run holds, and tells whether the file had any. */
  forgetSheet(view: FileView, sheet: Sheet): boolean {
    const shown = this.#shownIn(view);
    const before = shown.size;
    for (const [id, mark] of shown) if (mark.sheet === sheet) shown.delete(id);
    return shown.size < before;
  }

  #shownIn(view: FileView): Map<string, Shown> {
    const shown = this.#shown.get(view) ?? new Map<string, Shown>();
    this.#shown.set(view, shown);
    return shown;
  }

  #write(view: FileView, verdict: Verdict, sheet: Sheet): void {
    const shown = this.#shownIn(view);
    // The nearest that VS Code has to taking a mark back.
    const state = verdict.state ?? (shown.has(verdict.item.id) ? 'skipped' : undefined);
    sheet.write({ ...verdict, state }, view);
    if (state) shown.set(verdict.item.id, { state, cause: verdict.errors[0], sheet, dimmed: false });
  }

  /** The gutter judges a group by its latest run alone, which would turn it green over a failure from before. */
  #keepGroupsRed(view: FileView, tests: Verdict[], sheet: Sheet): void {
    const shown = this.#shownIn(view);
    const groupsOf = (wanted: (mark: Shown) => boolean) => {
      const groups = new Set<TestItem>();
      for (const { item } of tests) {
        const mark = shown.get(item.id);
        if (!mark || !wanted(mark)) continue;
        for (let group = item.parent; group && group !== view.item; group = group.parent) groups.add(group);
      }
      return groups;
    };
    const red = groupsOf((mark) => mark.sheet !== sheet && mark.state === 'failed');
    if (red.size === 0) return;
    const green = groupsOf((mark) => mark.sheet === sheet);
    for (const group of groupsOf((mark) => mark.sheet === sheet && mark.state === 'failed'))
      green.delete(group);
    for (const group of red) if (green.has(group)) sheet.run.failed(group, []);
  }

  #findOutdated(view: FileView, verdicts: Verdict[]): void {
    const shown = this.#shownIn(view);
    const current = new Set<TestItem>();
    const newly: TestItem[] = [];
    for (const { item, outdated } of verdicts) {
      const mark = shown.get(item.id);
      // Dimming an item that waits in a run would dim the verdict to come as well.
      if (this.around.isWaiting(item) || (mark && !outdated)) {
        for (let at: TestItem | undefined = item; at && !current.has(at); at = at.parent) current.add(at);
      } else if (mark && !mark.dimmed) {
        mark.dimmed = true;
        newly.push(item);
      }
    }
    if (shown.size + current.size > 0) this.#whollyOutdated.set(view, current.size === 0);
    if (newly.length === 0) return;
    const widest = (item: TestItem): TestItem =>
      item === view.item || !item.parent || current.has(item.parent) ? item : widest(item.parent);
    this.#toDim.set(
      view,
      [...new Set(newly.map(widest))].filter((item) => !current.has(item)),
    );
    this.#dimSoon();
  }

  /** In one call for many files, because each call makes VS Code go through every result that it has. */
  #dim(): void {
    const { tree, controller } = this.around;
    const verdicts = new Map<TestItem, boolean>();
    const holdsNothingCurrent = (item: TestItem): boolean => {
      const view = tree.placeOf(item)?.view;
      if (view) return this.#whollyOutdated.get(view) !== false;
      const verdict =
        verdicts.get(item) ?? [...item.children].every(([, child]) => holdsNothingCurrent(child));
      verdicts.set(item, verdict);
      return verdict;
    };
    const widest = (item: TestItem): TestItem =>
      item.parent && holdsNothingCurrent(item.parent) ? widest(item.parent) : item;
    const items = new Set([...this.#toDim.values()].flat().map(widest));
    this.#toDim.clear();
    if (items.size > 0) controller.invalidateTestResults([...items]);
  }
}

function differs(shown: Shown | undefined, { state, errors, outdated }: Verdict): boolean {
  if (!shown) return state !== undefined;
  if (!state) return shown.state !== 'skipped';
  return shown.state !== state || shown.cause !== errors[0] || (shown.dimmed && !outdated);
}
