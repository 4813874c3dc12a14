/** What each item of a file should show, given the file's result. */
import type { TestItem } from 'vscode';
import type { TreeNode } from '../../outline/tree';
import type { Failure, FileResult, Log, TestResult } from '../../protocol/messages';
import { testKey } from '../../protocol/results';
import type { FileView } from '../tree/file-view';
import { openDocument } from '../tree/outlines';

export type State = 'passed' | 'skipped' | 'failed' | 'errored';

export interface Verdict {
  item: TestItem;
  /** Names the test in Jest's events. Absent for a file. */
  key?: string;
  /** Undefined: nothing is known. */
  state?: State;
  errors: Failure[];
  logs: Log[];
  durationMs?: number;
  outdated: boolean;
  /** How many lines the test has moved since it ran. */
  shift: number;
}

const STATES: Partial<Record<TestResult['status'], State>> = {
  passed: 'passed',
  failed: 'failed',
  skipped: 'skipped',
  todo: 'skipped',
};

export function testVerdicts(view: FileView, file: FileResult | undefined): Verdict[] {
  // The tests of a file that did not load have no verdict, and VS Code has no way to take a mark back.
  const fallback =
    file?.error && file.tests.every(({ status }) => status === 'not-run') ? 'errored' : undefined;
  const unsaved = openDocument(view.ref.file)?.isDirty ?? false;
  const leaves = [...view.entries.values()].filter(({ node }) => node.children.length === 0);
  return leaves.map(({ item, node }) => ({
    item,
    key: node.test && testKey(node.test),
    state: node.result ? STATES[node.result.status] : fallback,
    errors: node.result?.errors ?? [],
    logs: node.result?.logs ?? [],
    durationMs: node.result?.durationMs,
    outdated: (node.result ?? file)?.outdated ?? false,
    shift: shiftOf(node, unsaved),
  }));
}

export function fileVerdict(view: FileView, file: FileResult | undefined): Verdict {
  const verdict = {
    item: view.item,
    errors: [],
    logs: file?.logs ?? [],
    shift: 0,
    outdated: file?.outdated ?? false,
  };
  if (file?.error) return { ...verdict, state: 'errored', errors: [file.error] };
  if (!file || view.expanded) return verdict;
  const judged = file.tests.filter(({ status }) => status !== 'not-run');
  if (judged.length === 0) return verdict;
  return {
    ...verdict,
    state: judged.some(({ status }) => status === 'passed') ? 'passed' : 'skipped',
    durationMs: file.durationMs,
    outdated: judged.some(({ outdated }) => outdated),
  };
}

/** For a failure that is no result of a test. */
export function errorVerdict(item: TestItem, error: Failure): Verdict {
  return { item, state: 'errored', errors: [error], logs: [], outdated: false, shift: 0 };
}

/** Where each test began when its errors or logs were first seen. Copies of a result share those arrays. */
const anchors = new WeakMap<object, number>();

function shiftOf({ result, range }: TreeNode, unsaved: boolean): number {
  const anchored = result?.errors?.length ? result.errors : result?.logs;
  if (!anchored || !range) return 0;
  const anchor = anchors.get(anchored) ?? (unsaved ? result?.line : undefined) ?? range.start.line;
  anchors.set(anchored, anchor);
  return range.start.line - anchor;
}
