import type { JestProcess } from '../../client/jest-process';
import type { FileSelection, JestEvent } from '../../protocol/messages';
import type { Folder } from '../folder';
import { showError } from '../log';
import type { Task } from '../runs/runs';
import { debugUntilEnd, nodeDebugging } from './debug-session';

/** Runs the files in a worker of the watcher, with the debugger attached. Ending either one ends the other. */
export async function debugInWatcher(
  folder: Folder,
  watcher: JestProcess,
  files: FileSelection[],
  task: Task,
): Promise<void> {
  const over = new AbortController();
  let command: string | undefined;
  const onEvent = (event: JestEvent, jest: JestProcess) => {
    if (jest !== watcher) return;
    if (event.type === 'run-start') [command] = event.commands;
    // Another window may be debugging in the same watcher.
    if (event.type !== 'debugger' || folder.runs.testRunOf(watcher) !== task.run) return;
    const attach = {
      ...nodeDebugging(folder),
      request: 'attach',
      websocketAddress: event.url,
      autoAttachChildProcesses: false,
    };
    const id = command;
    void debugUntilEnd(folder, attach, { run: task.run, signal: over.signal })
      .catch(showError)
      .then(() => over.signal.aborted || watcher.send({ type: 'cancel', command: id }));
  };
  folder.client.on('event', onEvent);
  try {
    await task.send(watcher, { type: 'run', files, debug: true });
  } finally {
    folder.client.off('event', onEvent);
    over.abort();
  }
}
