import { commands, Disposable, StatusBarAlignment, window, workspace, type ExtensionContext } from 'vscode';
import { namesJest } from '../workspace/folder-scope';
import { warn } from './messages';

const REASON = "Jest runs this folder's code, so tests show only once you trust the folder.";
const MANAGE_TRUST = 'workbench.trust.manage';

/**
 * Tells the user why there are no tests in Restricted Mode. The extension does nothing else in that mode: it reads no
 * settings and starts no processes.
 */
export function explainRestriction({ extension }: ExtensionContext): Disposable {
  const item = window.createStatusBarItem('jestTether.status', StatusBarAlignment.Left);
  item.name = 'Jest';
  item.text = '$(workspace-untrusted) Jest needs trust';
  item.tooltip = REASON;
  item.accessibilityInformation = { label: 'Jest: needs trust', role: 'button' };
  item.command = MANAGE_TRUST;
  if (workspace.workspaceFolders?.some(({ uri }) => namesJest(uri.fsPath))) item.show();

  const explain = () => warn(REASON, [['Manage Trust', () => commands.executeCommand(MANAGE_TRUST)]]);
  const { contributes } = extension.packageJSON as { contributes: { commands: { command: string }[] } };
  return Disposable.from(
    item,
    ...contributes.commands.map(({ command }) => commands.registerCommand(command, explain)),
  );
}
