import { existsSync } from 'node:fs';
import type { UnsavedResults } from '../../features/unsaved/editor/unsaved-results';
import type { FileRef, FileResult } from '../../protocol/messages';
import { fileKey, hasFailure } from '../../protocol/results';
import { messageOf } from '../../protocol/tether-error';
import type { Documents } from '../documents';
import type { Outline } from '../outline/outline';
import { attributeLogs, buildTree, buildTreeInSteps, type TreeNode } from '../outline/tree';
import type { Services } from '../services';
import type { Diagnostics } from './diagnostics';
import { collapsedFile, expandedFile, type TestFile } from './marks';
import type { Parse } from './parser';
import { RedrawQueue, type Progress } from './redraw-queue';

/** The outline of each file as the user sees it now, or the last one that could be read. */
export class Outlines {
  readonly #parsed = new Map<string, { text: string; outline: Promise<Outline | undefined> }>();

  constructor(
    private readonly documents: Documents,
    private readonly parse: Parse,
  ) {}

  async get(file: string): Promise<Outline | undefined> {
    const text = this.documents.textOf(file);
    const last = this.#parsed.get(file);
    if (text === undefined || text === last?.text) return last?.outline;
    const outline = this.parse(text, file).then((parsed) => parsed ?? last?.outline);
    this.#parsed.set(file, { text, outline });
    await outline;
    // The user may have typed meanwhile.
    return this.get(file);
  }

  forget(file: string): void {
    this.#parsed.delete(file);
  }
}

/** Past this many tests with items, or files, a file is expanded only when it fails, is opened or is unfolded. */
const EAGER_TESTS = 3000;
const EAGER_FILES = 1000;

type Collaborators = Services<
  'scope' | 'model' | 'documents' | 'queue' | 'view' | 'messages' | 'onChange'
> & { outlines: Outlines; diagnostics: Diagnostics; results: UnsavedResults };

/** Makes a TestFile of each file's result and text, and has the view draw it, one file at a time. */
export class TestTree {
  readonly #files = new Map<string, TestFile>();
  readonly #expanded = new Set<string>();
  readonly #redraws: RedrawQueue;
  #expected = new Set<string>();
  #testCount = 0;

  constructor(private readonly parts: Collaborators) {
    this.#redraws = new RedrawQueue(parts.queue, (ref, progress) => this.#draw(ref, progress));
    parts.results.on('change', (refs) => refs.forEach((ref) => this.redraw(ref)));
    parts.model.on('change', (refs) => {
      for (const ref of refs) {
        this.redraw(ref);
        if (this.#expected.has(ref.file)) this.redraw({ file: ref.file, project: null });
      }
    });
  }

  get files(): TestFile[] {
    return [...this.#files.values()];
  }

  get(ref: FileRef): TestFile | undefined {
    return this.#files.get(fileKey(ref));
  }

  /** One for each project that has the file. */
  filesAt(path: string): TestFile[] {
    return this.files.filter(({ ref }) => ref.file === path);
  }

  /** Queues the file to be drawn. What a run has to report of it goes into the returned object. */
  redraw(ref: FileRef): Progress {
    return this.#redraws.add(ref);
  }

  /** Runs `job` once all that is known now has been drawn. */
  afterDrawing(job?: () => void): Promise<void> {
    return this.#redraws.afterDrawing(job);
  }

  /** Gives the file's tests items of their own. */
  expand(ref: FileRef): Promise<void> {
    this.#expanded.add(fileKey(ref));
    this.redraw(ref);
    return this.afterDrawing();
  }

  /** Test files to show although no Jest has listed them. Replaces the last such list. */
  expectFiles(files: string[]): void {
    const before = this.#expected;
    this.#expected = new Set(files);
    for (const file of new Set([...before, ...files])) this.redraw({ file, project: null });
  }

  /** Drops the files that are gone, and reads and draws the others again. */
  async refresh(): Promise<void> {
    const { model, queue } = this.parts;
    for (const { ref } of this.files) {
      if (queue.due) await queue.pause();
      if (!existsSync(ref.file)) model.forget(ref.file);
      this.redraw(ref);
    }
    await this.afterDrawing();
  }

  /** The nodes of the file's text as it is now. Those that are drawn may be a moment behind an edit. */
  async currentNodes(file: TestFile): Promise<TreeNode[]> {
    const outline = await this.parts.outlines.get(file.ref.file);
    return outline === file.outline ? file.nodes : buildTree(outline, this.parts.results.get(file.ref));
  }

  /** Reads the model before its first pause. Whatever arrives during a pause queues the file again. */
  async #draw(ref: FileRef, progress: Progress): Promise<number> {
    const { results, outlines, documents, queue, messages } = this.parts;
    let start = performance.now();
    if (!this.#belongs(ref)) {
      this.#remove(ref);
      return 0;
    }
    try {
      let result = results.get(ref);
      if (this.#deservesItems(ref, result)) this.#expanded.add(fileKey(ref));
      if (this.#expanded.has(fileKey(ref))) {
        const outline = await outlines.get(ref.file);
        const isUnsaved = documents.isUnsaved(ref.file);
        start = performance.now();
        result &&= attributeLogs(outline, result);
        const nodes = await queue.finish(buildTreeInSteps(outline, result));
        if (queue.due) await queue.pause();
        await this.#show(expandedFile(ref, result, { nodes, outline, isUnsaved }), progress);
      } else {
        await this.#show(collapsedFile(ref, result), progress);
      }
    } catch (error) {
      messages.logError(error);
      const message = `The results of this file cannot be shown: ${messageOf(error)}\n\nJest's own output has them.`;
      await this.#show(collapsedFile(ref, { ...ref, tests: [], error: { message, stack: [] } }), progress);
    }
    return performance.now() - start;
  }

  async #show(file: TestFile, progress: Progress): Promise<void> {
    const { view, diagnostics, onChange } = this.parts;
    this.#testCount += file.testMarks.length - (this.get(file.ref)?.testMarks.length ?? 0);
    this.#files.set(fileKey(file.ref), file);
    await view.showFile(file, progress);
    for (const job of progress.onceDrawn.splice(0)) job(file);
    diagnostics.set(fileKey(file.ref), [file.mark, ...file.testMarks]);
    onChange();
  }

  #remove(ref: FileRef): void {
    const { view, diagnostics, outlines, onChange } = this.parts;
    const file = this.get(ref);
    if (!file) return;
    this.#testCount -= file.testMarks.length;
    this.#files.delete(fileKey(ref));
    this.#expanded.delete(fileKey(ref));
    outlines.forget(ref.file);
    diagnostics.set(fileKey(ref), []);
    view.removeFile(ref);
    onChange();
  }

  #belongs(ref: FileRef): boolean {
    const { model, scope } = this.parts;
    if (!scope.owns(ref.file)) return false;
    if (model.has(ref)) return true;
    if (ref.project !== null || !this.#expected.has(ref.file) || !existsSync(ref.file)) return false;
    return !model.files().some(({ file }) => file === ref.file);
  }

  #deservesItems({ file }: FileRef, result: FileResult | undefined): boolean {
    if (this.parts.documents.open.has(file)) return true;
    if (!result) return false;
    const isSmall = this.parts.model.fileCount <= EAGER_FILES;
    return hasFailure(result) || (isSmall && this.#testCount + result.tests.length <= EAGER_TESTS);
  }
}
