import { randomUUID } from 'node:crypto';
import { debug, Disposable, type DebugSession, type TestRun, type WorkspaceFolder } from 'vscode';
import { TetherError } from '../protocol/tether-error';
import type { DebugConfiguration, Debugger } from '../workspace/editor';
import type { Run } from '../workspace/runs/run';
import { launchEntries } from './settings';

export const debuggerOf = (folder: WorkspaceFolder, testRunOf: (run: Run) => TestRun): Debugger => ({
  launchEntries: () => launchEntries(folder),
  debug: (configuration, run, signal) => debugUntilEnd(folder, configuration, testRunOf(run), signal),
});

async function debugUntilEnd(
  folder: WorkspaceFolder,
  configuration: DebugConfiguration,
  testRun: TestRun,
  signal: AbortSignal,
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
    if (await debug.startDebugging(folder, marked, { testRun })) await ended;
    else if (!started)
      throw new TetherError('The debugger did not start. Check that the JavaScript Debugger is enabled.');
  } finally {
    signal.removeEventListener('abort', stop);
    listeners.dispose();
  }
}
