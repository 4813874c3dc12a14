/** Look-ups in the test tree, which the editor's commands use. */
import { getOrCreate } from '../../common/maps';
import type { FileRef, TestRef } from '../../protocol/messages';
import { testKey } from '../../protocol/results';
import { fullName } from '../../protocol/selection';
import { holdsLine, type Range } from '../outline/outline';
import { walkTree } from '../outline/tree';
import { failureWithStack } from '../text';
import { testMarksAt, type Mark, type TestFile } from './marks';
import { targetOf, TargetSet, type Target } from './targets';
import type { TestTree } from './test-tree';

/**
 * Returns the innermost item at the line, for each project. In a table, whose rows share its lines, it returns the
 * table.
 */
export function targetsAtLine(tree: TestTree, path: string, line: number): Target[] {
  return tree.filesAt(path).map(({ ref, nodes }) => {
    let innermost: { id: string; range?: Range } | undefined;
    for (const node of walkTree(nodes)) {
      if (!node.range || !holdsLine(node.range, line)) continue;
      if (JSON.stringify(node.range) !== JSON.stringify(innermost?.range)) innermost = node;
    }
    return targetOf(ref, innermost?.id);
  });
}

/** Returns the target of each test. If a test's file is not expanded, the file's target is used instead. */
export function targetsOfTests(tree: TestTree, tests: (FileRef & TestRef)[]): (Target | undefined)[] {
  const indexes = new Map<TestFile, Map<string | undefined, Target>>();
  return tests.map((test) => {
    const file = tree.get(test);
    if (!file) return undefined;
    const entryOf = ({ node, target }: Mark) => [node?.test && testKey(node.test), target] as const;
    const index = getOrCreate(indexes, file, () => new Map(file.testMarks.map(entryOf)));
    return index.get(testKey(test)) ?? file.mark.target;
  });
}

/** Adds its target to each test, after expanding the tests' files. A test whose file is not in the tree is left out. */
export async function withTargets<Test extends FileRef & TestRef>(
  tree: TestTree,
  tests: Test[],
): Promise<(Test & { target: Target })[]> {
  const files = new Set(tests.flatMap((test) => tree.get(test) ?? []));
  await Promise.all([...files].map(({ ref }) => tree.expand(ref)));
  const targets = targetsOfTests(tree, tests);
  return tests.flatMap((test, index) => (targets[index] ? { ...test, target: targets[index] } : []));
}

export function filesAtTargets(tree: TestTree, targets: Target[]): TestFile[] {
  const set = new TargetSet(targets);
  return tree.files.filter(({ ref }) => set.partOf(ref));
}

/** Returns each error at or below the targets, with its stack. A file's own error counts for every test in the file. */
export function errorTextsAt(tree: TestTree, targets: Target[], runFailure?: Mark): string[] {
  if (runFailure && targets.includes(runFailure.target)) {
    const others = targets.filter((target) => target !== runFailure.target);
    return [...runFailure.errors.map(failureWithStack), ...errorTextsAt(tree, others)];
  }
  const set = new TargetSet(targets);
  return filesAtTargets(tree, targets).flatMap((file) => [
    ...file.mark.errors.map(failureWithStack),
    ...testMarksAt(file, set).flatMap(({ node, errors }) =>
      errors.map((error) => `${fullName(node?.test?.titles ?? [])}\n\n${failureWithStack(error)}`),
    ),
  ]);
}
