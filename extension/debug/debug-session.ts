import { randomUUID } from 'node:crypto';
import { realpathSync } from 'node:fs';
import { debug, Disposable, type DebugConfiguration, type DebugSession, type TestRun } from 'vscode';
import { TetherError } from '../../protocol/tether-error';
import type { Folder } from '../folder';

/** What lets a breakpoint hit on the first try, in code that Jest transforms as it loads it. */
export function nodeDebugging({ root }: Folder) {
  const realRoot = realpathSync.native(root);
  return {
    type: 'node',
    name: 'Jest',
    pauseForSourceMap: true,
    resolveSourceMapLocations: ['**', '!**/node_modules/**'],
    // Jest's source maps are in memory, so there is nothing to search the disk for.
    outFiles: [],
    skipFiles: ['<node_internals>/**'],
    ...(realRoot !== root && { localRoot: root, remoteRoot: realRoot }),
  };
}

/** Starts a debug session that belongs to `run`, and resolves when it has ended. `signal` ends it. */
export async function debugUntilEnd(
  folder: Folder,
  configuration: DebugConfiguration,
  { run, signal }: { run: TestRun; signal: AbortSignal },
): Promise<void> {
  // VS Code does not say which session a call has started.
  const jestTetherSession = randomUUID();
  const isOurs = (session: DebugSession) =>
    !session.parentSession && session.configuration.jestTetherSession === jestTetherSession;
  let started: DebugSession | undefined;
  const stop = () => void (started && debug.stopDebugging(started));
  let onEnd = () => {};
  const ended = new Promise<void>((resolve) => (onEnd = resolve));
  const listeners = Disposable.from(
    debug.onDidStartDebugSession((session) => {
      if (!isOurs(session)) return;
      started = session;
      if (signal.aborted) stop();
    }),
    debug.onDidTerminateDebugSession((session) => isOurs(session) && onEnd()),
  );
  signal.addEventListener('abort', stop);
  try {
    const marked = { ...configuration, jestTetherSession };
    if (await debug.startDebugging(folder.workspaceFolder, marked, { testRun: run })) await ended;
    else if (!started)
      throw new TetherError('The debugger did not start. Check that the JavaScript Debugger is enabled.');
  } finally {
    signal.removeEventListener('abort', stop);
    listeners.dispose();
  }
}
