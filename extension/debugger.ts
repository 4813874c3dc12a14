import { randomUUID } from 'node:crypto';
import {
  debug,
  Disposable,
  type DebugAdapterTracker,
  type DebugSession,
  type TestRun,
  type WorkspaceFolder,
} from 'vscode';
import { TetherError } from '../protocol/tether-error';
import type { DebugConfiguration, Debugger } from '../workspace/editor';
import type { Run } from '../workspace/runs/run';
import { launchEntries } from './settings';

export const debuggerOf = (folder: WorkspaceFolder, testRunOf: (run: Run) => TestRun): Debugger => ({
  launchEntries: () => launchEntries(folder),
  debug: (configuration, run, signal) =>
    debugUntilEnd(folder, configuration, { run, testRun: testRunOf(run) }, signal),
});

async function debugUntilEnd(
  folder: WorkspaceFolder,
  configuration: DebugConfiguration,
  { run, testRun }: { run: Run; testRun: TestRun },
  signal: AbortSignal,
): Promise<void> {
  // VS Code does not say which session `startDebugging` has started, so the configuration carries a unique id.
  const jestTetherSession = randomUUID();
  const isOurs = (session: DebugSession) =>
    !session.parentSession && session.configuration.jestTetherSession === jestTetherSession;
  const isWithinOurs = (session?: DebugSession): boolean =>
    session !== undefined && (isOurs(session) || isWithinOurs(session.parentSession));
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
    debug.registerDebugAdapterTrackerFactory('*', {
      createDebugAdapterTracker: (session) =>
        isWithinOurs(session) ? onUserLeaving(() => signal.aborted || run.stop()) : undefined,
    }),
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

/**
 * Calls `listener` when the user clicks Disconnect or Stop, before the debugger lets a paused test continue. The end of
 * the session would be too late, because the test may have passed by then.
 */
function onUserLeaving(listener: () => void): DebugAdapterTracker {
  let hasEnded = false;
  return {
    onDidSendMessage: ({ event }: { event?: string }) => void (hasEnded ||= event === 'terminated'),
    onWillReceiveMessage({ command }: { command?: string }) {
      // VS Code also disconnects from a program that has ended by itself.
      if (!hasEnded && (command === 'disconnect' || command === 'terminate')) listener();
    },
  };
}
