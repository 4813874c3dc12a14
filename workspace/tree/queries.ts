/** Questions that commands ask of the tree. */
import { getOrCreate } from '../../common/maps';
import type { FileRef, TestRef } from '../../protocol/messages';
import { testKey } from '../../protocol/results';
import { fullName } from '../../protocol/selection';
import { holdsLine, type Range } from '../outline/outline';
import { walkTree } from '../outline/tree';
import { failureText } from '../text';
import { testMarksAt, type Mark, type TestFile } from './marks';
import { targetOf, TargetSet, type Target } from './targets';
import type { TestTree } from './test-tree';

/** The innermost item at the line, in each project. For a table that is the table, whose rows share its lines. */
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

/** The item of each test. A file that is not expanded stands for its tests. */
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

/** Gives the tests items of their own first. A test whose file is not in the tree is left out. */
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

/** Each error at or below the targets, with its stack. The error of a file is the error of each test in it. */
export function errorTextsAt(tree: TestTree, targets: Target[], runFailure?: Mark): string[] {
  if (runFailure && targets.includes(runFailure.target)) {
    const others = targets.filter((target) => target !== runFailure.target);
    return [...runFailure.errors.map(failureText), ...errorTextsAt(tree, others)];
  }
  const set = new TargetSet(targets);
  return filesAtTargets(tree, targets).flatMap((file) => [
    ...file.mark.errors.map(failureText),
    ...testMarksAt(file, set).flatMap(({ node, errors }) =>
      errors.map((error) => `${fullName(node?.test?.titles ?? [])}\n\n${failureText(error)}`),
    ),
  ]);
}
