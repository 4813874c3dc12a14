import { existsSync } from 'node:fs';
import { TestRunRequest } from 'vscode';
import { attributeLogs, buildTreeInSteps } from '../../outline/tree';
import type { FileRef, FileResult } from '../../protocol/messages';
import { hasFailure } from '../../protocol/results';
import type { Folder } from '../folder';
import type { FileView } from '../tree/file-view';
import { openDocument } from '../tree/outlines';
import { counted } from '../ui/text';
import { greetingOver } from './greeting';
import { Marks } from './marks';
import { Problems } from './problems';
import { Sheet } from './sheet';
import { tally, type Tally } from './tally';
import { Updates, type News } from './updates';
import { fileVerdict, testVerdicts } from './verdicts';

/** Past this many test items, or files, a file gets items only when it fails, is opened or is unfolded. */
const EAGER_ITEMS = 3000;
const EAGER_FILES = 1000;

/** The run that ends last has the last word, and one that the user started ends only after its handler returns. */
const SETTLE_DELAY_MS = 100;

/** Brings items, marks and Problems in line with the client's model, one file at a time. */
export class Presenter {
  readonly problems = new Problems();
  readonly tallies = new Map<FileView, Tally>();
  readonly #marks: Marks;
  readonly #updates: Updates;
  /** The runs that VS Code still holds. */
  readonly #sheets = new Set<Sheet>();
  readonly #open = new Set<Sheet>();
  #quiet?: Sheet;
  #expected = new Set<string>();
  #itemCount = 0;

  constructor(private readonly folder: Folder) {
    const { controller, tree, queue, client } = folder;
    this.#updates = new Updates(queue, (ref, take) => this.#show(ref, take));
    this.#marks = new Marks({
      controller,
      tree,
      queue,
      quietSheet: () => this.#quietSheet(),
      isWaiting: (item) => this.#anyOpen(({ unsettled }) => unsettled.has(item)),
      isRunning: (view) => this.#anyOpen(({ busy }) => busy.has(view)),
    });
    client.model.on('change', (refs) => this.#onChange(refs));
    client.on('event', ({ type }, jest) => {
      if (type !== 'hello') return;
      // Drawing between those messages would slow them down, and draw each file twice: as listed, and with its result.
      const over = greetingOver(client, jest);
      void queue.add(() => over);
    });
  }

  /** Queues the file to be shown anew. What a run has to say of it goes into the returned object. */
  update(ref: FileRef): News {
    return this.#updates.request(ref);
  }

  /** Gives the file's tests items of their own. */
  expand(view: FileView): Promise<void> {
    view.expanded = true;
    this.update(view.ref);
    return this.#caughtUp();
  }

  /** Test files to show although no Jest has listed them. Replaces the last such list. */
  expectFiles(files: Iterable<string>): void {
    const before = this.#expected;
    this.#expected = new Set(files);
    for (const file of new Set([...before, ...this.#expected])) this.update({ file, project: null });
  }

  /** Drops files that are gone, reads the others again, and restores marks that were cleared. */
  async refresh(): Promise<void> {
    const { tree, client, queue } = this.folder;
    for (const view of tree.views) {
      if (queue.due) await queue.pause();
      if (!existsSync(view.ref.file)) client.model.forget(view.ref.file);
      this.update(view.ref);
    }
    await this.#caughtUp();
  }

  /** With no request, a run that the user did not start here: it neither takes the focus nor opens a peek. */
  openSheet(name?: string, request = new TestRunRequest(undefined, undefined, undefined, true, true)): Sheet {
    const { controller, settings } = this.folder;
    const sheet = new Sheet(controller.createTestRun(request, name, false), settings.get('inlineLogs', true));
    this.#sheets.add(sheet);
    this.#open.add(sheet);
    sheet.run.onDidDispose(() => this.#onDropped(sheet));
    return sheet;
  }

  /** Ends the run once all that came before is on it. Tests that it left without a verdict get their last one back. */
  closeSheet(sheet: Sheet): Promise<void> {
    this.#updates.flush();
    return this.folder.queue.add(() => {
      if (this.#quiet === sheet) this.#quiet = undefined;
      this.#open.delete(sheet);
      for (const view of sheet.busy) view.item.busy = false;
      sheet.run.end();
      if (sheet.busy.size + sheet.unsettled.size > 0) setTimeout(() => this.#settle(sheet), SETTLE_DELAY_MS);
    });
  }

  dispose(): void {
    for (const sheet of this.#open) sheet.run.end();
    this.problems.dispose();
  }

  #settle({ busy, unsettled }: Sheet): void {
    for (const [item, view] of unsettled) this.#marks.forget(view, item);
    for (const view of new Set([...busy, ...unsettled.values()])) this.update(view.ref);
    unsettled.clear();
  }

  #caughtUp(): Promise<void> {
    this.#updates.flush();
    return this.folder.queue.add(() => undefined);
  }

  #onChange(refs: FileRef[]): void {
    for (const ref of refs) {
      this.update(ref);
      if (this.#expected.has(ref.file)) this.update({ file: ref.file, project: null });
    }
  }

  async #show(ref: FileRef, takeNews: () => News): Promise<void> {
    const { tree, client, queue } = this.folder;
    let view = tree.viewOf(ref);
    let result = client.model.get(ref);
    if (!this.folder.owns(ref.file) || !this.#isListed(ref)) {
      takeNews();
      if (view) this.#remove(view);
      return;
    }
    view ??= tree.add(ref);
    view.expanded ||= this.#deservesItems(ref, result);
    const { expanded } = view;
    const outline = expanded ? await view.outline.get() : undefined;
    if (queue.due) await queue.pause();

    // From here on the model and the news must be of one moment.
    const news = takeNews();
    result = client.model.get(ref);
    if (expanded) {
      result &&= attributeLogs(outline, result);
      this.#itemCount -= view.entries.size;
      await view.reconcile(await queue.finish(buildTreeInSteps(outline, result)), queue);
      view.shownOutline = outline;
      this.#itemCount += view.entries.size;
    }
    if (queue.due) await queue.pause();
    const file = fileVerdict(view, result);
    const tests = testVerdicts(view, result);
    await this.#marks.show(view, file, tests, news);
    this.problems.set(ref.file, view, [file, ...tests], ref.project);
    this.tallies.set(view, tally(result));
    const obsolete = result?.obsoleteSnapshots?.length;
    // VS Code does not pass on a change to undefined.
    if (obsolete || view.item.description)
      view.item.description = obsolete ? counted(obsolete, 'obsolete snapshot') : '';
    this.folder.changed();
    if (news.finished?.busy.delete(view)) view.item.busy = false;
  }

  #deservesItems({ file }: FileRef, result: FileResult | undefined): boolean {
    if (openDocument(file)) return true;
    if (!result) return false;
    const isSmall = this.folder.client.model.fileCount <= EAGER_FILES;
    return hasFailure(result) || (isSmall && this.#itemCount + result.tests.length <= EAGER_ITEMS);
  }

  #isListed(ref: FileRef): boolean {
    const { model } = this.folder.client;
    if (model.has(ref)) return true;
    if (ref.project !== null || !this.#expected.has(ref.file)) return false;
    return !model.files().some(({ file }) => file === ref.file);
  }

  #remove(view: FileView): void {
    this.#itemCount -= view.entries.size;
    this.tallies.delete(view);
    this.problems.set(view.ref.file, view, []);
    // VS Code would give these marks to a file that comes back under the same name.
    this.folder.controller.invalidateTestResults(view.item);
    this.folder.tree.remove(view);
    this.folder.changed();
  }

  #anyOpen(test: (sheet: Sheet) => boolean): boolean {
    for (const sheet of this.#open) if (test(sheet)) return true;
    return false;
  }

  #quietSheet(): Sheet {
    if (!this.#quiet) void this.closeSheet((this.#quiet = this.openSheet('Latest results')));
    return this.#quiet;
  }

  /** VS Code keeps only so many runs, and drops the marks of the oldest with it. Clear All Results drops every run. */
  #onDropped(sheet: Sheet): void {
    this.#sheets.delete(sheet);
    void this.folder.queue.add(() => {
      const cleared = this.#sheets.size === this.#open.size;
      for (const view of this.folder.tree.views) {
        if (this.#marks.forgetSheet(view, sheet) && !cleared) this.update(view.ref);
      }
    });
  }
}
