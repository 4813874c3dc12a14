import { isSnapshotKeyOf, parseSnapFile } from '../../common/snap-file';
import { splitLines, unifyNewlines } from '../../common/text';
import type { StackFrame } from '../../protocol/messages';
import { fullName, plainTitle } from '../../protocol/selection';
import type { Documents } from '../documents';
import type { Folder } from '../folder';
import { walkTree } from '../outline/tree';
import { testMarksAt, type Mark } from '../tree/marks';
import { refOf, TargetSet, type Target } from '../tree/targets';

/**
 * Finds where the snapshot of a test, group or file is stored. It tries the `.snap` file first, then inline snapshots.
 */
export function findStoredSnapshot(
  { tree, snapshots }: Pick<Folder, 'tree' | 'snapshots'>,
  documents: Documents,
  target: Target,
): StackFrame | undefined {
  const testFile = tree.get(refOf(target));
  if (!testFile) return undefined;
  const file = snapshots.fileOf(testFile.ref);
  const text = documents.textOf(file);
  if (text !== undefined) {
    const marks = testMarksAt(testFile, new TargetSet([target]));
    const offset = target.nodeId === undefined ? 0 : offsetOfEntry(text, marks);
    if (offset !== undefined) return { file, line: splitLines(text.slice(0, offset)).length, column: 1 };
  }

  const range = [...walkTree(testFile.nodes)].find(({ id }) => id === target.nodeId)?.range;
  if (!range) return undefined;
  const lines = splitLines(documents.textOf(target.path) ?? '');
  for (let line = range.start.line; line <= range.end.line; line++) {
    const index = lines[line - 1]?.search(/\bto\w+InlineSnapshot\b/) ?? -1;
    if (index >= 0) return { file: target.path, line, column: index + 1 };
  }
  return undefined;
}

/**
 * Returns the offset of an entry of the first test that has one. An entry that fails is preferred to the test's others.
 */
function offsetOfEntry(text: string, marks: Mark[]): number | undefined {
  const { entries } = parseSnapFile(text);
  for (const { node, errors } of marks) {
    const titles = node?.test?.titles ?? node?.selectors[0]?.titles?.map((title) => [title].flat().join(''));
    const failingKeys = errors.flatMap(({ snapshot }) => snapshot?.key ?? []).map(unifyNewlines);
    const keysOfTest = [...entries.keys()].filter((key) =>
      isSnapshotKeyOf(fullName(titles ?? []), plainTitle(key)),
    );
    const [entry] = [...failingKeys, ...keysOfTest].flatMap((key) => entries.get(key) ?? []);
    if (entry) return entry.start;
  }
  return undefined;
}
