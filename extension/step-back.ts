/** Step Back Through Test, which plays the recording of a test in VS Code's own debugger view. */
import { randomUUID } from 'node:crypto';
import {
  commands,
  debug,
  DebugAdapterInlineImplementation,
  Disposable,
  ProgressLocation,
  Uri,
  window,
  workspace as vscodeWorkspace,
} from 'vscode';
import type { RecordedTest } from '../features/trace/editor/recorded-test';
import { TetherError } from '../protocol/tether-error';
import type { Folder } from '../workspace/folder';
import type { Target } from '../workspace/tree/targets';
import type { Workspace } from '../workspace/workspace';
import { chosenTargets } from './commands/runs';
import type { Folders } from './folders';
import { command } from './messages';
import { reachingTarget } from './reach/hover';

const DEBUG_TYPE = 'jest-tether';

export function registerStepBack(workspace: Workspace, folders: Folders): Disposable {
  /** What each session plays, by the id in its configuration. A session that is restarted records its test anew. */
  const launches = new Map<unknown, (signal: AbortSignal) => Promise<RecordedTest>>();
  const stepBack = async (folder: Folder, target: Target) => {
    const unplayed = [(await recordWithProgress(folder, target)) ?? []].flat();
    if (unplayed.length === 0) return;
    const recording = randomUUID();
    launches.set(recording, async (signal) => unplayed.pop() ?? folder.recordings.record(target, signal));
    const hasStarted = await debug.startDebugging(
      vscodeWorkspace.getWorkspaceFolder(Uri.file(target.path)),
      {
        type: DEBUG_TYPE,
        request: 'launch',
        name: 'Step Back Through Test',
        internalConsoleOptions: 'neverOpen',
        recording,
      },
      // The recording is of the text in the editor, so nothing needs to be saved.
      { suppressSaveBeforeStart: true },
    );
    // By itself, VS Code opens the view only when a session stops at a breakpoint.
    if (hasStarted && vscodeWorkspace.getConfiguration('debug').get('openDebug') !== 'neverOpen')
      await commands.executeCommand('workbench.view.debug');
  };
  return Disposable.from(
    debug.registerDebugAdapterDescriptorFactory(DEBUG_TYPE, {
      async createDebugAdapterDescriptor({ configuration }) {
        const launch = launches.get(configuration.recording);
        if (!launch) throw new TetherError('Choose Step Back Through Test on a test, to record it anew.');
        const { RecordingAdapter } = await import('../features/trace/editor/debug-adapter');
        return new DebugAdapterInlineImplementation(new RecordingAdapter((_, signal) => launch(signal)));
      },
    }),
    command('stepBack', (...args) => {
      const [{ folder, targets: [target] = [] } = {}] = chosenTargets(folders, args);
      return folder && target && stepBack(folder, target);
    }),
    command('stepBackReachingTest', async (test) => stepBack(...(await reachingTarget(workspace, test)))),
  );
}

/** Resolves to undefined if the user cancels. */
function recordWithProgress(folder: Folder, target: Target): Thenable<RecordedTest | undefined> {
  const progress = {
    location: ProgressLocation.Notification,
    title: 'Recording the test',
    cancellable: true,
  };
  return window.withProgress(progress, (_, token) => {
    const cancel = new AbortController();
    token.onCancellationRequested(() => cancel.abort());
    return folder.recordings.record(target, cancel.signal).catch((error: unknown) => {
      if (!cancel.signal.aborted) throw error;
      return undefined;
    });
  });
}
