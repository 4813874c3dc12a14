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

/**
 * Once the tree has more test items or files than these limits, a file is expanded only when it fails, or when the user
 * opens or unfolds it.
 */
const EAGER_TESTS = 3000;
const EAGER_FILES = 1000;

type Collaborators = Services<
  'scope' | 'model' | 'documents' | 'queue' | 'view' | 'messages' | 'onChange'
> & { outlines: Outlines; diagnostics: Diagnostics; results: UnsavedResults };

/** Builds a `TestFile` from each file's result and text, and has the view draw it, one file at a time. */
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

  /** Returns one `TestFile` for each project that has the file. */
  filesAt(path: string): TestFile[] {
    return this.files.filter(({ ref }) => ref.file === path);
  }

  /** Queues the file to be drawn. The caller adds what a run has reported about the file to the returned object. */
  redraw(ref: FileRef): Progress {
    return this.#redraws.add(ref);
  }

  /** Runs `job` once every change that is known now has been drawn. */
  afterDrawing(job?: () => void): Promise<void> {
    return this.#redraws.afterDrawing(job);
  }

  /** Gives each of the file's tests its own item in the tree. */
  expand(ref: FileRef): Promise<void> {
    this.#expanded.add(fileKey(ref));
    this.redraw(ref);
    return this.afterDrawing();
  }

  /** Sets the test files to show even though no Jest has listed them. Each call replaces the previous list. */
  expectFiles(files: string[]): void {
    const previous = this.#expected;
    this.#expected = new Set(files);
    for (const file of new Set([...previous, ...files]))
      if (this.parts.documents.open.has(file) || previous.has(file) !== this.#expected.has(file))
        this.redraw({ file, project: null });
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

  /** Returns the nodes for the file's current text. The nodes that are drawn may lag behind an edit for a moment. */
  async currentNodes(file: TestFile): Promise<TreeNode[]> {
    const outline = await this.parts.outlines.get(file.ref.file);
    return outline === file.outline ? file.nodes : buildTree(outline, this.parts.results.get(file.ref));
  }

  /** Draws one file. It reads the results before its first pause, and any change during a pause queues the file again. */
  async #draw(ref: FileRef, progress: Progress): Promise<number> {
    const { results, outlines, documents, queue, messages } = this.parts;
    let start = performance.now();
    if (!this.#belongsInTree(ref)) {
      this.#remove(ref);
      return 0;
    }
    try {
      let result = results.get(ref);
      if (this.#shouldExpand(ref, result)) this.#expanded.add(fileKey(ref));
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

  #belongsInTree(ref: FileRef): boolean {
    const { model, scope } = this.parts;
    if (!scope.owns(ref.file)) return false;
    if (model.has(ref)) return true;
    if (ref.project !== null || !this.#expected.has(ref.file) || !existsSync(ref.file)) return false;
    return !model.files().some(({ file }) => file === ref.file);
  }

  #shouldExpand({ file }: FileRef, result: FileResult | undefined): boolean {
    if (this.parts.documents.open.has(file)) return true;
    if (!result) return false;
    const isSmall = this.parts.model.fileCount <= EAGER_FILES;
    return hasFailure(result) || (isSmall && this.#testCount + result.tests.length <= EAGER_TESTS);
  }
}

/** Caches the outline of each file's current text. If that text cannot be parsed, the previous outline is kept. */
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
