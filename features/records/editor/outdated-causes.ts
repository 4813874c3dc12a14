/** Says why the tests at a line are outdated. */
import { relative } from 'node:path';
import type { TetherClient } from '../../../client/tether-client';
import { askWhy, describeInput } from '../../../client/why';
import { counted } from '../../../common/text';
import type { TestTree } from '../../../workspace/tree/test-tree';

const MAX_CAUSES_NAMED = 5;

/** Returns one sentence for each cause if the line declares an outdated test, and an empty list for any other line. */
export async function outdatedCausesAt(
  { tree, client }: { tree: TestTree; client: TetherClient },
  root: string,
  path: string,
  line: number,
): Promise<string[]> {
  const files = tree
    .filesAt(path)
    .filter(({ testMarks }) =>
      testMarks.some(({ node, state, outdated }) => state && outdated && node?.range?.start.line === line),
    );
  const answers = await Promise.all(
    files.map(async ({ ref }) => {
      const jest = client.watchers.find((each) => each.lists(ref.file));
      if (!jest) return ['The Jest that gave this result has ended.'];
      const { inputs = [] } = await askWhy(jest, ref.file, ref.project).catch(() => ({ inputs: [] }));
      return inputs.map((input) => describeInput(input, (file) => relative(root, file) || '.'));
    }),
  );
  const causes = [...new Set(answers.flat())];
  const more = causes.length - MAX_CAUSES_NAMED;
  return more > 0
    ? [...causes.slice(0, MAX_CAUSES_NAMED), `That also holds for ${counted(more, 'more input')}.`]
    : causes;
}
