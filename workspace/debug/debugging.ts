import type { JestProcess } from '../../client/jest-process';
import type { WatcherPool } from '../../project/launch/watcher-pool';
import { watchersFor } from '../../project/routing/claim-order';
import { vscodeJestDebugNames } from '../../project/settings/vscode-jest-settings';
import type { Setup } from '../../project/setups/setups';
import type { FileSelection, JestEvent } from '../../protocol/messages';
import { TetherError } from '../../protocol/tether-error';
import type { DebugConfiguration } from '../editor';
import { inEditor, subjectOf } from '../runs/causes';
import { Run, type TestRequest } from '../runs/run';
import type { RunTracker } from '../runs/run-tracker';
import type { Runs, Send } from '../runs/runs';
import { Selection } from '../runs/selection';
import type { Services } from '../services';
import type { TestTree } from '../tree/test-tree';
import type { Watchers } from '../watchers/watchers';
import { attachTo, DebugLaunch } from './configurations';

type Collaborators = Services<'scope' | 'debugger' | 'messages' | 'readSettings'> & {
  pool: WatcherPool;
  tree: TestTree;
  tracker: RunTracker;
  runs: Runs;
  watchers: Watchers;
};

interface Launch {
  id: string;
  files: FileSelection[];
  entry?: DebugConfiguration;
  setup?: Setup;
}

/**
 * Debugs tests. It uses the user's launch.json entry if there is one for this purpose. Otherwise it attaches to the
 * watcher, or launches a separate Jest if the watcher cannot debug.
 */
export class Debugging {
  constructor(private readonly parts: Collaborators) {}

  debug(request: TestRequest): Promise<boolean> {
    const { scope, pool, tree, tracker, runs, watchers } = this.parts;
    const selection = new Selection(tree, request);
    const cause = inEditor(`Debug ${subjectOf(request, scope.root, tree)}`);
    return runs.perform(new Run(cause, undefined, request), (send, run) =>
      watchers.forFiles(selection.paths, run.signal, async (watcher, refs) => {
        const files = await selection.pick(refs);
        if (!files[0]) return;
        const candidates = watchersFor(pool, [files[0].file]);
        const setup = (candidates.find(({ jest }) => jest === watcher) ?? candidates[0])?.setup;
        const entry = this.#launchEntry(setup);
        if (!entry && watcher.can('debug')) return this.#attach(watcher, files, send, run);
        await tracker.expectLaunch(run, (id) => this.#launch({ id, files, entry, setup }, run));
      }),
    );
  }

  /**
   * Returns the entry that `jestTether.debugConfiguration` names. Without that setting, it looks for vscode-jest's
   * entry.
   */
  #launchEntry(setup?: Setup): DebugConfiguration | undefined {
    const { scope, readSettings } = this.parts;
    const entries = this.parts.debugger.launchEntries();
    const named = (setup?.settings ?? readSettings().common).debugConfiguration;
    const names = named ? [named] : vscodeJestDebugNames(...(setup ? [setup.name] : []), scope.name);
    const [entry] = names.flatMap((name) => entries.find((each) => each.name === name) ?? []);
    if (entry || !named) return entry;
    throw new TetherError(
      `launch.json has no entry named "${named}". Add it, or clear jestTether.debugConfiguration.`,
    );
  }

  async #launch({ id, files, entry, setup }: Launch, run: Run): Promise<void> {
    const { scope, pool, tracker } = this.parts;
    const { client, bundles, env } = pool.host;
    const launch = new DebugLaunch({ id, root: scope.root, model: client.model, files, bundles, env });
    // A debugger that disconnects leaves its process running. A launched Jest takes no `cancel` command, so it is
    // killed.
    const endJest = () =>
      client.processes.filter((jest) => tracker.runOf(jest) === run && !jest.info.watching).forEach(kill);
    run.signal.addEventListener('abort', endJest);
    try {
      const configuration = entry ? launch.ofEntry(entry) : setup && (await launch.ofSetup(setup));
      if (!configuration) {
        throw new TetherError(
          'It is not known how this Jest starts. Run "Jest: Set Up", or add our runner to its config.',
        );
      }
      await this.parts.debugger.debug(configuration, run, run.signal);
      await this.#endOfLaunchedRun(run);
    } finally {
      run.signal.removeEventListener('abort', endJest);
      launch.dispose();
    }
  }

  /**
   * Waits for the launched Jest's `run-end`, because the debug session may end before Jest's last message has arrived.
   */
  #endOfLaunchedRun(run: Run): Promise<void> {
    const { pool, tracker } = this.parts;
    const { client } = pool.host;
    const jest = client.processes.find((each) => tracker.runOf(each) === run && !each.info.watching);
    if (!jest) return Promise.resolve();
    return new Promise((resolve) => {
      const onEvent = ({ type }: JestEvent, sender: JestProcess) => {
        if (sender !== jest || type !== 'run-end') return;
        client.off('event', onEvent);
        resolve();
      };
      client.on('event', onEvent);
    });
  }

  /** Debugs in the watcher. The end of the debug session cancels the run, and the end of the run ends the session. */
  async #attach(watcher: JestProcess, files: FileSelection[], send: Send, run: Run): Promise<void> {
    const { scope, pool, tracker, messages } = this.parts;
    const runEnded = new AbortController();
    let command: string | undefined;
    const onEvent = (event: JestEvent, jest: JestProcess) => {
      // Another window may be debugging in the same watcher.
      if (jest !== watcher || tracker.runOf(watcher) !== run) return;
      if (event.type === 'run-start') [command] = event.commands;
      if (event.type !== 'debugger') return;
      void this.parts.debugger
        .debug(attachTo(event.url, scope.root), run, runEnded.signal)
        .catch(messages.showError)
        .then(() => runEnded.signal.aborted || watcher.send({ type: 'cancel', command }));
    };
    pool.host.client.on('event', onEvent);
    try {
      await send(watcher, { type: 'run', files, debug: true });
    } finally {
      pool.host.client.off('event', onEvent);
      runEnded.abort();
    }
  }
}

function kill({ info }: JestProcess): void {
  try {
    process.kill(info.pid, 'SIGKILL');
  } catch {
    // The process has ended already.
  }
}
