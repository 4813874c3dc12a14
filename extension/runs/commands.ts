import { Disposable } from 'vscode';
import type { WatchKey } from '../../protocol/messages';
import type { Folders } from '../folders';
import { command } from '../ui/command';

/** `u` is not among them: Jest's own key also deletes snapshots, so Update Snapshots is a guarded run. */
const KEYS: Record<string, WatchKey> = {
  runAll: 'a',
  runFailed: 'f',
  runChanged: 'o',
  clearFilters: 'c',
  rerun: 'enter',
};

export function registerRunCommands(folders: Folders): Disposable {
  function press(key: WatchKey) {
    // A folder without tests has nothing to add, unless all are so: then the user should hear why.
    const withTests = folders.all.filter(({ controller }) => controller.items.size > 0);
    return Promise.all((withTests.length > 0 ? withTests : folders.all).map(({ runs }) => runs.press(key)));
  }
  return Disposable.from(
    ...Object.entries(KEYS).map(([name, key]) => command(name, () => press(key))),
    command('stop', () => folders.all.forEach(({ runs }) => runs.stop())),
  );
}
