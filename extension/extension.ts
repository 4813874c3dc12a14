import type { ExtensionContext } from 'vscode';
import { registerCoverage } from './coverage/coverage';
import { addDebugProfile } from './debug/debug-profile';
import { Folders } from './folders';
import { log } from './log';
import { OwnJests } from './own-jest/own-jests';
import { isEnabled } from './own-jest/settings';
import { registerRunCommands } from './runs/commands';
import { registerObsoleteSnapshots } from './snapshots/obsolete';
import { SnapshotReview } from './snapshots/review';
import { registerSnapshotUpdates } from './snapshots/update';
import { registerViewSnapshot } from './snapshots/view';
import { parser } from './tree/outlines';
import { registerCopyError } from './ui/copy-error';
import { StatusBar } from './ui/status-bar';
import { registerWizard } from './wizard/wizard';

export function activate(context: ExtensionContext): void {
  const folders = new Folders(isEnabled);
  const statusBar = new StatusBar(folders);
  const ownJests = new OwnJests(context, folders, statusBar);
  context.subscriptions.push(
    folders,
    statusBar,
    ownJests,
    registerWizard(ownJests.shared),
    registerRunCommands(folders),
    registerCopyError(folders),
    registerCoverage(folders, ownJests),
    registerSnapshotUpdates(folders),
    registerViewSnapshot(folders),
    registerObsoleteSnapshots(folders, statusBar),
    new SnapshotReview(folders),
    parser,
    log,
  );
  folders.forEach((folder) => addDebugProfile(folder, ownJests));
  folders.open();
}
