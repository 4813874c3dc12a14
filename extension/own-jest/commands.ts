import { basename } from 'node:path';
import { Disposable, Uri, window, workspace } from 'vscode';
import { runRelated } from '../../launch/related';
import { TetherError } from '../../protocol/tether-error';
import { remark } from '../log';
import { requestFor } from '../runs/runs';
import { command } from '../ui/command';
import { asLabel } from '../ui/text';
import type { FolderJest } from './folder-jest';
import { chooseRunMode } from './run-mode';

const NO_JEST = 'No Jest was found in this workspace. Run "Jest: Set Up" to say how it starts.';

async function start(each: FolderJest, { again }: { again: boolean }): Promise<void> {
  const { own, starter, notices } = each;
  const live = own.watchers.filter(({ state }) => state !== 'stopped');
  if (again) await own.stop();
  own.paused = false;
  await each.configure();
  const wanted = (again && live.length > 0 ? live : starter.likeliest()).filter((watcher) =>
    own.watchers.includes(watcher),
  );
  const needed = wanted.filter((watcher) => !own.isCovered(watcher));
  if (needed.length < wanted.length) remark('The watcher in your terminal has these tests.');
  await notices.around(Promise.all(needed.map((watcher) => watcher.use(() => undefined))).then());
}

async function runRelatedTests(all: FolderJest[], target: unknown): Promise<void> {
  const file = (target instanceof Uri ? target : window.activeTextEditor?.document.uri)?.fsPath;
  const holder = all.find(({ folder }) => file !== undefined && folder.owns(file));
  if (!file || !holder) throw new TetherError('Open a source or test file of this workspace first.');
  if (workspace.getConfiguration('testing').get('saveBeforeTest')) await workspace.saveAll();
  await holder.folder.runs.perform(requestFor(), `Related to ${basename(file)}`, ({ send, signal }) =>
    holder.notices.around(
      runRelated(holder.own, file, { signal }, (jest) => send(jest, { type: 'run', related: [file] })),
    ),
  );
}

export function registerCommands(all: () => FolderJest[]): Disposable {
  function withJest(): FolderJest[] {
    const found = all().filter(({ own }) => own.watchers.length > 0);
    if (found.length === 0) throw new TetherError(NO_JEST);
    return found;
  }
  async function chosenFolder(uri: unknown): Promise<FolderJest | undefined> {
    const named = ({ folder }: FolderJest) => !(uri instanceof Uri) || folder.root === uri.fsPath;
    const items = withJest()
      .filter(named)
      .map((each) => ({ label: asLabel(each.folder.workspaceFolder.name), each }));
    return (items.length === 1 ? items[0] : await window.showQuickPick(items, { title: 'Folder' }))?.each;
  }
  const startAll = (again: boolean) =>
    Promise.all(withJest().map((each) => start(each, { again }))).catch((error: unknown) => {
      if (!(error instanceof TetherError && error.code === 'cancelled')) throw error;
    });
  return Disposable.from(
    command('startJest', () => startAll(false)),
    command('restartJest', () => startAll(true)),
    command('stopJest', () => Promise.all(all().map(({ own }) => own.stop()))),
    command('runRelated', (target) => runRelatedTests(all(), target)),
    command('chooseRunMode', async (uri) => {
      const chosen = await chosenFolder(uri);
      if (chosen) await chooseRunMode(chosen);
    }),
  );
}
