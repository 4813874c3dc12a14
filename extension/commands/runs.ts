import { basename } from 'node:path';
import { Disposable, env, Uri, window, workspace as vscodeWorkspace, type TestItem } from 'vscode';
import { counted } from '../../common/text';
import type { WatchKey } from '../../protocol/messages';
import { fullName } from '../../protocol/selection';
import { TetherError } from '../../protocol/tether-error';
import type { Folder } from '../../workspace/folder';
import { failureWithStack } from '../../workspace/text';
import { errorTextsAt, targetsAtLine } from '../../workspace/tree/queries';
import type { Target } from '../../workspace/tree/targets';
import type { Workspace } from '../../workspace/workspace';
import type { Folders } from '../folders';
import { command, remark } from '../messages';
import { savesBeforeTests } from '../settings';
import { failureOfMessage } from '../testing/run-writer';
import { asLabel } from '../text';

/**
 * The watch key that each command presses. `u` is missing because Jest's own key also deletes snapshots, so Update
 * Snapshots sends a `run` with `snapshots: 'update'` instead.
 */
const KEYS: Record<string, WatchKey> = {
  runAll: 'a',
  runFailed: 'f',
  runChanged: 'o',
  clearFilters: 'c',
  rerun: 'enter',
};

export const registerRunCommands = (workspace: Workspace, folders: Folders): Disposable =>
  Disposable.from(
    ...Object.entries(KEYS).map(([name, key]) => command(name, () => workspace.press(key))),
    command('stop', () => workspace.folders.forEach(({ runs }) => runs.stop())),
    command('runRelated', (uri) => runRelated(workspace, uri)),
    command('runTestsAtLine', () => runTestsAtLine(workspace)),
    command('copyError', (...args) => copyError(folders, args)),
  );

/**
 * Returns the tests that a command applies to. Test Explorer and the gutter pass items, and a failure message passes
 * its test. The Command Palette passes nothing, which means the test at the cursor.
 */
export function chosenTargets(folders: Folders, args: unknown[]): { folder: Folder; targets: Target[] }[] {
  const items = args
    .filter((arg) => typeof arg === 'object' && arg !== null)
    .flatMap((arg) => (('test' in arg ? arg.test : arg) as TestItem | undefined) ?? []);
  const editor = args.length === 0 ? window.activeTextEditor : undefined;
  const chosen = folders.all.flatMap(({ folder, view }) => {
    const targets = editor
      ? targetsAtLine(folder.tree, editor.document.fileName, editor.selection.active.line + 1)
      : items.flatMap((item) => view.items.targetOf(item) ?? []);
    return targets.length > 0 ? { folder, targets } : [];
  });
  if (chosen.length > 0) return chosen;
  throw new TetherError(
    'No test is chosen. Put the cursor in a test, or use the menu of a test, file or folder.',
  );
}

async function runRelated(workspace: Workspace, uri: unknown): Promise<void> {
  const file = (uri instanceof Uri ? uri : window.activeTextEditor?.document.uri)?.fsPath;
  const folder = file && workspace.folderOf(file);
  if (!folder) throw new TetherError('Open a source or test file of this workspace first.');
  if (savesBeforeTests()) await vscodeWorkspace.saveAll();
  await folder.runs.runRelated(file);
}

/** Lists the tests that reach the cursor's line, and runs those that the user leaves ticked. */
async function runTestsAtLine(workspace: Workspace): Promise<void> {
  const editor = window.activeTextEditor;
  const folder = editor && workspace.folderOf(editor.document.fileName);
  if (!folder) throw new TetherError('Put the cursor on a source line of this workspace first.');
  const { document } = editor;
  if (document.isDirty) await document.save();
  const line = editor.selection.active.line + 1;
  const tests = await folder.coverage.testsReaching(document.fileName, line);
  if (tests.length === 0) return;
  const chosen = await window.showQuickPick(
    tests.map(({ titles, project, file, target }) => ({
      label: asLabel(fullName(titles)),
      description: asLabel(`${project ? `[${project}] ` : ''}${vscodeWorkspace.asRelativePath(file)}`),
      picked: true,
      target,
    })),
    { title: `Run the tests that reach line ${line} of ${basename(document.fileName)}`, canPickMany: true },
  );
  if (chosen?.length) await folder.runs.run({ include: chosen.map(({ target }) => target) });
}

async function copyError(folders: Folders, args: unknown[]): Promise<void> {
  const { message } = (args[0] ?? {}) as { message?: object };
  const failure = message && failureOfMessage.get(message);
  const texts = failure
    ? [failureWithStack(failure)]
    : chosenTargets(folders, args).flatMap(({ folder, targets }) =>
        errorTextsAt(folder.tree, targets, folder.tracker.failure),
      );
  if (texts.length === 0) return remark('Nothing fails there.');
  await env.clipboard.writeText(texts.join('\n\n'));
  remark(`Copied ${counted(texts.length, 'error')}.`);
}
