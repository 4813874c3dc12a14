import type { ExtensionContext } from 'vscode';
import { Folders } from './folders';
import { log } from './log';
import { registerRunCommands } from './runs/commands';
import { registerObsoleteSnapshots } from './snapshots/obsolete';
import { SnapshotReview } from './snapshots/review';
import { registerSnapshotUpdates } from './snapshots/update';
import { registerViewSnapshot } from './snapshots/view';
import { parser } from './tree/outlines';
import { registerCopyError } from './ui/copy-error';
import { StatusBar } from './ui/status-bar';

export function activate(context: ExtensionContext): void {
  const folders = new Folders();
  const statusBar = new StatusBar(folders);
  context.subscriptions.push(
    folders,
    statusBar,
    registerRunCommands(folders),
    registerCopyError(folders),
    registerSnapshotUpdates(folders),
    registerViewSnapshot(folders),
    registerObsoleteSnapshots(folders, statusBar),
    new SnapshotReview(folders),
    parser,
    log,
  );
  folders.open();
}
