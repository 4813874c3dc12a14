import type { FileRef, FileSelection, TestSelector } from '../../protocol/messages';
import { fileKey } from '../../protocol/results';
import { walkTree } from '../outline/tree';
import { testMarksAt, type Mark, type TestFile } from '../tree/marks';
import { outermost, refOf, TargetSet } from '../tree/targets';
import type { TestTree } from '../tree/test-tree';
import type { TestRequest } from './run';

/** Translates the tests that a request asks for into the protocol's file selections and selectors. */
export class Selection {
  readonly #include?: TargetSet;
  readonly #exclude: TargetSet;
  /**
   * The files as the user saw them when making the request. A file that no Jest had listed then may since have moved
   * into a project.
   */
  readonly #filesAtRequest: Map<string, TestFile | undefined>;

  constructor(
    private readonly tree: TestTree,
    private readonly request: TestRequest,
  ) {
    this.#include = request.include && new TargetSet(request.include);
    this.#exclude = new TargetSet(request.exclude ?? []);
    const refs = [...(request.include ?? []), ...(request.exclude ?? [])].map(refOf);
    this.#filesAtRequest = new Map(refs.map((ref) => [fileKey(ref), tree.get(ref)]));
  }

  get isEverything(): boolean {
    const { include, exclude = [], project } = this.request;
    return !include && exclude.length === 0 && project === undefined;
  }

  /** The paths that the request includes, or undefined if it is not limited to any paths. */
  get paths(): string[] | undefined {
    return this.#include?.paths;
  }

  /** Whether the request asks for any part of the file. */
  has(ref: FileRef): boolean {
    const { project = ref.project } = this.request;
    if (project !== ref.project || this.#exclude.partOf(ref) === 'all') return false;
    return !this.#include || this.#include.partOf(ref) !== undefined;
  }

  testsOf(file: TestFile): Mark[] {
    if (file.testMarks.length === 0 || !this.has(file.ref)) return [];
    const excluded = new Set(testMarksAt(file, this.#exclude));
    const included = this.#include ? testMarksAt(file, this.#include) : file.testMarks;
    return included.filter((mark) => !excluded.has(mark));
  }

  /** Returns the selections to send to Jest, for those files in `refs` that the request asks for. */
  async pick(refs: FileRef[]): Promise<FileSelection[]> {
    const files: FileSelection[] = [];
    for (const ref of refs.filter((each) => this.has(each))) {
      const include = await this.#selectors(ref, this.#include);
      files.push({
        file: ref.file,
        project: ref.project,
        include,
        exclude: await this.#selectors(ref, this.#exclude),
      });
    }
    return files;
  }

  /** Selectors may hold line numbers, so they are taken from the current text if that text still has the node. */
  async #selectors(ref: FileRef, targets?: TargetSet): Promise<TestSelector[] | undefined> {
    const ids = targets?.partOf(ref);
    if (ids === undefined || ids === 'all') return undefined;
    const file =
      this.#filesAtRequest.get(fileKey(ref)) ?? this.#filesAtRequest.get(fileKey({ ...ref, project: null }));
    if (!file) return [];
    const nodes = await this.tree.currentNodes(file);
    const current = new Map(nodes === file.nodes ? [] : [...walkTree(nodes)].map((node) => [node.id, node]));
    return outermost(file.nodes, ids).flatMap((node) => (current.get(node.id) ?? node).selectors);
  }
}
