/** Works out what to show for a test file and for each of its tests, given the file's result. */
import { getOrCreate } from '../../common/maps';
import type { Failure, FileRef, FileResult, Log, StackFrame, TestResult } from '../../protocol/messages';
import type { Outline } from '../outline/outline';
import { walkTree, type TreeNode } from '../outline/tree';
import { outermost, targetOf, type Target, type TargetSet } from './targets';

export type State = 'passed' | 'skipped' | 'failed' | 'errored';

export interface Mark {
  target: Target;
  /** The test file. The mark of a whole run has none. */
  file?: string;
  /** The test's node. The mark of a whole file has none. */
  node?: TreeNode;
  /** The state is undefined while no result is known. */
  state?: State;
  errors: Failure[];
  logs: Log[];
  durationMs?: number;
  outdated: boolean;
  /** How many lines the test has moved since it ran. */
  shift: number;
}

/** One test file of one project, as the editor shows it. Each change creates a new object. */
export interface TestFile {
  ref: FileRef;
  /**
   * The file's groups and tests. The list is empty while the file is not expanded, and `mark` then stands for all
   * tests.
   */
  nodes: TreeNode[];
  /** The outline that the nodes were made from. */
  outline?: Outline;
  mark: Mark;
  /** One mark for each node that has no children. */
  testMarks: Mark[];
  /**
   * An outdated result counts only as outdated, not as passed or failed. A file that could not run counts as one
   * failure.
   */
  counts: Record<'passed' | 'failed' | 'outdated', number>;
  obsoleteSnapshots: string[];
  result?: FileResult;
}

const STATES: Partial<Record<TestResult['status'], State>> = {
  passed: 'passed',
  failed: 'failed',
  skipped: 'skipped',
  todo: 'skipped',
};

export function collapsedFile(ref: FileRef, result: FileResult | undefined): TestFile {
  const file = fileOf(ref, result);
  const judged = result?.tests.filter(({ status }) => status !== 'not-run') ?? [];
  if (file.mark.state || judged.length === 0) return file;
  const has = (wanted: TestResult['status']) => judged.some(({ status }) => status === wanted);
  const mark: Mark = {
    ...file.mark,
    state: has('failed') ? 'failed' : has('passed') ? 'passed' : 'skipped',
    durationMs: result?.durationMs,
    outdated: judged.some(({ outdated }) => outdated),
  };
  return { ...file, mark };
}

export function expandedFile(
  ref: FileRef,
  result: FileResult | undefined,
  { nodes, outline, isUnsaved }: { nodes: TreeNode[]; outline?: Outline; isUnsaved: boolean },
): TestFile {
  const didNotLoad = result?.error && result.tests.every(({ status }) => status === 'not-run');
  const testMarks = leavesOf(nodes).map((node): Mark => ({
    target: targetOf(ref, node.id),
    file: ref.file,
    node,
    state: node.result ? STATES[node.result.status] : didNotLoad ? 'errored' : undefined,
    errors: node.result?.errors ?? [],
    logs: node.result?.logs ?? [],
    durationMs: node.result?.durationMs,
    outdated: (node.result ?? result)?.outdated ?? false,
    shift: shiftOf(node, isUnsaved),
  }));
  return { ...fileOf(ref, result), nodes, outline, testMarks };
}

/** Creates the mark for a failure that is not a test's result. */
export const errorMark = (about: Pick<Mark, 'target' | 'file' | 'node'>, error: Failure): Mark => ({
  ...about,
  state: 'errored',
  errors: [error],
  logs: [],
  outdated: false,
  shift: 0,
});

/** The marks of the file's tests that lie at or below the targets. */
export function testMarksAt(file: TestFile, targets: TargetSet): Mark[] {
  const part = targets.partOf(file.ref);
  if (part === undefined) return [];
  if (part === 'all') return file.testMarks;
  const chosen = new Set<TreeNode | undefined>(leavesOf(outermost(file.nodes, part)));
  return file.testMarks.filter(({ node }) => chosen.has(node));
}

/**
 * Returns the place that failed in the mark's file. If the failure has no line there, it returns the start of the test.
 */
export function placeOfFailure(
  { line, stack }: Failure,
  { file, node, shift }: Mark,
): StackFrame | undefined {
  if (!file) return stack[0];
  if (line === undefined) return { file, line: 1, column: 1, ...node?.range?.start };
  const column = stack.find((frame) => frame.file === file && frame.line === line)?.column ?? 1;
  return { file, line: line + shift, column };
}

export const placeOfLog = ({ origin, line }: Log, { file, shift }: Mark): StackFrame | undefined =>
  origin ?? (file && line !== undefined ? { file, line: line + shift, column: 1 } : undefined);

export const leavesOf = (nodes: TreeNode[]): TreeNode[] =>
  [...walkTree(nodes)].filter(({ children }) => children.length === 0);

function fileOf(ref: FileRef, result: FileResult | undefined): TestFile {
  const counts = { passed: 0, failed: 0, outdated: 0 };
  if (result?.error) counts[result.outdated ? 'outdated' : 'failed']++;
  for (const { status, outdated } of result?.tests ?? []) {
    if (status === 'passed' || status === 'failed') counts[outdated ? 'outdated' : status]++;
  }
  const mark: Mark = {
    target: targetOf(ref),
    file: ref.file,
    state: result?.error && 'errored',
    errors: result?.error ? [result.error] : [],
    logs: result?.logs ?? [],
    outdated: result?.outdated ?? false,
    shift: 0,
  };
  const obsoleteSnapshots = result?.obsoleteSnapshots ?? [];
  return { ref, nodes: [], mark, testMarks: [], counts, obsoleteSnapshots, result };
}

/**
 * The line on which each test began when its errors or logs were first seen. The key is the array of errors or logs,
 * because copies of a result share those arrays.
 */
const firstLines = new WeakMap<object, number>();

function shiftOf({ result, range }: TreeNode, isUnsaved: boolean): number {
  const errorsOrLogs = result?.errors?.length ? result.errors : result?.logs;
  if (!errorsOrLogs || !range) return 0;
  const firstLine = () => (isUnsaved ? result?.line : undefined) ?? range.start.line;
  return range.start.line - getOrCreate(firstLines, errorsOrLogs, firstLine);
}
