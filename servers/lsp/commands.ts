/** The language server's commands, and the code lenses and code actions that offer them. */
import * as v from 'valibot';
import { type CodeLens, type Command, MessageType, Range } from 'vscode-languageserver/node';
import type { ChosenLines } from '../../features/mutation/editor/folder-mutants';
import type { StackFrame } from '../../protocol/messages';
import { TetherError } from '../../protocol/tether-error';
import type { Folder } from '../../workspace/folder';
import { holdsLine } from '../../workspace/outline/outline';
import { type TreeNode, walkTree } from '../../workspace/outline/tree';
import { titleOf } from '../../workspace/text';
import { leavesOf, type TestFile } from '../../workspace/tree/marks';
import { type Target, targetOf } from '../../workspace/tree/targets';
import type { Workspace } from '../../workspace/workspace';
import { brokenTestName, MOST_BROKEN_LISTED } from './breaking-edits/broken-text';
import type { OpenFolder } from './folders';
import { type Client, showMessage } from './view';

const TargetArgument = v.object({
  path: v.string(),
  project: v.nullish(v.string(), null),
  nodeId: v.optional(v.string()),
});
const LinesArgument = v.object({ path: v.string(), lines: v.strictTuple([v.number(), v.number()]) });
const PlaceArgument = v.object({ path: v.string(), line: v.number(), column: v.number() });

export interface CommandContext {
  workspace: Workspace;
  client: Client;
}

/** Builds a command that validates its argument, and then runs in the folder that owns the argument's path. */
function withArgument<Schema extends v.GenericSchema<unknown, { path: string }>>(
  schema: Schema,
  run: (folder: Folder, argument: v.InferOutput<Schema>) => unknown,
) {
  return ({ workspace }: CommandContext, given: unknown) => {
    const parsed = v.safeParse(schema, given);
    const folder = parsed.success && workspace.folderOf(parsed.output.path);
    if (!folder)
      throw new TetherError('This command needs a file of the workspace. Use a code action or a code lens.');
    return run(folder, parsed.output);
  };
}

export const COMMANDS: Record<string, (context: CommandContext, argument: unknown) => unknown> = {
  'jestTether.run': withArgument(TargetArgument, ({ runs }, target) => runs.run({ include: [target] })),
  'jestTether.updateItemSnapshots': withArgument(TargetArgument, ({ snapshots }, target) =>
    snapshots.update([target]),
  ),
  'jestTether.explain': (context, given) =>
    withArgument(TargetArgument, async ({ recordings }, target) => {
      const file = context.client.files.write('explanation', await recordings.explain(target));
      return openInEditor(context.client, { file, line: 1, column: 1 });
    })(context, given),
  'jestTether.runRelated': withArgument(TargetArgument, ({ runs }, { path }) => runs.runRelated(path)),
  'jestTether.showValues': withArgument(LinesArgument, ({ values }, { path, lines }) =>
    values.show(path, lines),
  ),
  'jestTether.mutate': (context, given) =>
    given === undefined
      ? Promise.all(context.workspace.foldersWithTests.map((folder) => mutate(context.client, folder)))
      : withArgument(LinesArgument, (folder, { path, lines }) =>
          mutate(context.client, folder, { file: path, lines }),
        )(context, given),
  'jestTether.clearValues': ({ workspace }) => workspace.folders.forEach(({ values }) => values.clear()),
  'jestTether.runAll': ({ workspace }) => workspace.press('a'),
  'jestTether.stop': ({ workspace }) => workspace.folders.forEach(({ runs }) => runs.stop()),
  'jestTether.restartJest': ({ workspace }) =>
    Promise.all(workspace.folders.map(({ watchers }) => watchers.restart())),
  'jestTether.goToFailure': (context, given) =>
    withArgument(PlaceArgument, (_folder, { path, ...place }) =>
      openInEditor(context.client, { file: path, ...place }),
    )(context, given),
  'jestTether.showLastRun': ({ client }) => {
    if (!client.lastRunLog) throw new TetherError('No tests have run yet. Run some first.');
    const file = client.files.write('run', client.lastRunLog.join('\n'));
    return openInEditor(client, { file, line: 1, column: 1 });
  },
};

async function mutate({ connection }: Client, { mutants }: Folder, chosen?: ChosenLines): Promise<void> {
  const summary = await mutants.start(chosen).summary;
  if (summary) showMessage(connection, MessageType.Info, `Jest: ${summary}`);
}

const canOpenFiles = ({ capabilities }: Client): boolean =>
  capabilities.window?.showDocument?.support === true;

async function openInEditor(client: Client, place: StackFrame): Promise<void> {
  if (!canOpenFiles(client))
    return showMessage(client.connection, MessageType.Info, `Open ${place.file} to see it.`);
  const { uri, range } = client.documents.locationOf(place);
  await client.connection.window.showDocument({ uri, selection: range, takeFocus: true });
}

const command = (title: string, name: string, argument?: object): Command => ({
  title,
  command: `jestTether.${name}`,
  arguments: argument && [argument],
});

/** Returns the test file once for each of its projects, with the nodes of the text that the editor has now. */
async function filesAt({ pool, tree }: Folder, path: string): Promise<[TestFile, TreeNode[]][]> {
  await pool.configured.catch(() => undefined);
  await tree.afterDrawing();
  return Promise.all(tree.filesAt(path).map(async (file) => [file, await tree.currentNodes(file)]));
}

const inProject = ({ project }: Target) => (project === null ? '' : ` in ${project}`);

const failsOnSnapshot = (nodes: TreeNode[]) =>
  leavesOf(nodes).some(({ result }) => result?.errors?.some(({ snapshot }) => snapshot));

const hasFailure = (nodes: TreeNode[]) => leavesOf(nodes).some(({ result }) => result?.status === 'failed');

function markOf(nodes: TreeNode[]): string {
  const results = leavesOf(nodes).flatMap(({ result }) => result ?? []);
  const has = (status: string) => results.some((result) => result.status === status);
  const symbol = has('failed') ? '✗' : has('passed') ? '✓' : '';
  return symbol && `${symbol} ${results.some(({ outdated }) => outdated) ? '(outdated) ' : ''}`;
}

/** Yields the first node at each range. The rows of a table have the table's range, so only the table is yielded. */
function* placedNodes(nodes: TreeNode[]): Generator<TreeNode> {
  const seen = new Set<string>();
  for (const node of walkTree(nodes)) {
    const place = JSON.stringify(node.range);
    if (node.range && !seen.has(place)) yield node;
    seen.add(place);
  }
}

export async function codeLensesOf(folder: Folder, path: string): Promise<CodeLens[]> {
  return (await filesAt(folder, path)).flatMap(([{ ref, mark }, nodes]) => {
    const lenses = (line: number, title: string, targetNodes: TreeNode[], target: Target) =>
      [
        command(`${title}${inProject(target)}`, 'run', target),
        ...(failsOnSnapshot(targetNodes)
          ? [command(`Update snapshots${inProject(target)}`, 'updateItemSnapshots', target)]
          : []),
      ].map((each) => ({ range: Range.create(line - 1, 0, line - 1, 0), command: each }));
    return [
      ...[...placedNodes(nodes)].flatMap((node) =>
        lenses(node.range?.start.line ?? 1, `${markOf([node])}Run`, [node], targetOf(ref, node.id)),
      ),
      ...lenses(1, `${mark.state === 'errored' ? '✗ ' : markOf(nodes)}Run file`, nodes, targetOf(ref)),
    ];
  });
}

export async function codeActionsOf(
  client: Client,
  { folder, view, values }: OpenFolder,
  path: string,
  lines: [number, number],
): Promise<Command[]> {
  const files = await filesAt(folder, path);
  const actions = files.flatMap(([{ ref }, nodes]) => {
    const node = [...placedNodes(nodes)].findLast(({ range }) => range && holdsLine(range, lines[0]));
    const offers = (what: string, targetNodes: TreeNode[], target: Target) => [
      command(`Run ${what}${inProject(target)}`, 'run', target),
      ...(targetNodes[0]?.kind === 'test' && target.nodeId
        ? [command(`Explain ${what}${inProject(target)}`, 'explain', target)]
        : hasFailure(targetNodes)
          ? [command(`Explain the first failure of ${what}${inProject(target)}`, 'explain', target)]
          : []),
      ...(failsOnSnapshot(targetNodes)
        ? [command(`Update the snapshots of ${what}${inProject(target)}`, 'updateItemSnapshots', target)]
        : []),
    ];
    return [
      ...(node
        ? offers(
            `${node.kind === 'test' ? 'test' : 'tests'} "${titleOf(node)}"`,
            [node],
            targetOf(ref, node.id),
          )
        : []),
      ...offers('this file', nodes, targetOf(ref)),
    ];
  });
  if (files.length === 0 && folder.pool.watchers.length + folder.client.processes.length === 0) return [];
  const broken = canOpenFiles(client) ? view.brokenAt(path, lines[0]).slice(0, MOST_BROKEN_LISTED) : [];
  return [
    ...broken.map((test) => {
      const { file, line, column } = test.place;
      return command(`Go to the failure in ${brokenTestName(folder.scope.root, test)}`, 'goToFailure', {
        path: file,
        line,
        column,
      });
    }),
    ...(files.length > 0 ? actions : [command('Run related tests', 'runRelated', { path })]),
    command('Show values', 'showValues', { path, lines }),
    ...(files.length > 0
      ? []
      : [
          command('Mutate these lines', 'mutate', { path, lines }),
          command('Mutate changed lines', 'mutate'),
        ]),
    ...(values.get(path)?.length ? [command('Clear values', 'clearValues')] : []),
    folder.runs.isRunning ? command('Stop the run', 'stop') : command('Run all tests', 'runAll'),
    ...(client.lastRunLog ? [command('Show the output of the last run', 'showLastRun')] : []),
  ];
}
