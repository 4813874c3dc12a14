import { askWhy, describeInput } from '../../client/why';
import { withoutControls } from '../../common/text';
import { badArguments, type ParsedArguments } from '../arguments';
import { refuseIfAnySilent, watchersOf, withClient } from '../connect';
import { ifAny, print, printNote } from '../output';
import { fileAt, fromCwd, noMatch } from '../selection';
import { applyShellVariables } from '../watchers';

/** A git checkout can change thousands of inputs, so only this many are printed. The JSON output lists them all. */
const MOST_PRINTED = 20;

export function why({ operands: [operand], options }: ParsedArguments): Promise<number> {
  if (operand === undefined) throw badArguments('"why" takes a FILE.');
  const file = fileAt(operand);
  return withClient(async (client) => {
    const watchers = watchersOf(client).filter((jest) => jest.lists(file));
    if (watchers.length === 0) {
      refuseIfAnySilent(client);
      throw noMatch(
        `No running Jest lists ${fromCwd(file)} as a test file. Name a test file, or start its Jest.`,
      );
    }
    await applyShellVariables(client);
    const replies = await Promise.all(watchers.map((jest) => askWhy(jest, file)));
    const current = replies.every((reply) => reply.current);
    const inputs = [
      ...new Map(
        replies.flatMap(({ inputs = [] }) => inputs).map((each) => [JSON.stringify(each), each]),
      ).values(),
    ];
    const warnings = [...new Set(replies.flatMap(({ warnings = [] }) => warnings))];
    warnings.forEach(printNote);
    const reasons = inputs
      .slice(0, MOST_PRINTED)
      .map((each) => `  ${describeInput(each, (path) => fromCwd(path))}`);
    const more =
      inputs.length > MOST_PRINTED
        ? [`  ${inputs.length - MOST_PRINTED} more inputs have changed, which --json lists.`]
        : [];
    const heading = `The result of ${fromCwd(file)} is ${current ? 'current' : 'not current'}.`;
    const changed = inputs.map(({ kind, file, name }) => ({ kind, name: file ?? name }));
    print(
      options.json
        ? JSON.stringify({ current, changed, warnings: ifAny(warnings) })
        : [heading, ...reasons, ...more].map(withoutControls).join('\n'),
    );
    return 0;
  });
}
