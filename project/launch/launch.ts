/** Starts a managed watcher (the editor's own Jest) once, and follows it until its last process has ended. */
import { randomUUID } from 'node:crypto';
import type { JestProcess } from '../../client/jest-process';
import type { TetherClient } from '../../client/tether-client';
import { withShims } from '../../common/launch-folder';
import { LONGEST_TIMER_MS } from '../../protocol/limits';
import { inShell } from '../scripts/shell';
import type { Setup } from '../setups/setups';
import { jestCommand } from './command';
import { LaunchError } from './launch-error';
import { Preloading } from './preloading';
import { crash, noJestInTime, startFailure } from './start-failure';
import { SupervisedProcess } from './supervised-process';

/** Jest reads every file of a project before it connects, which takes minutes in the largest. */
const CONNECT_LIMIT_MINUTES = 5;

/** What Jest prints at its start and after each save, when it has been given nothing to run. */
const IDLE_RUN = /^No tests found, exiting with code 0\s*/gm;

export interface LaunchHost {
  client: TetherClient;
  /** The folder with the package's bundles: preload.cjs, supervisor.cjs and the parts for Jest. */
  bundles: string;
  /** The editor's environment. */
  env: NodeJS.ProcessEnv;
  onOutput(setup: Setup, text: string): void;
}

/**
 * Starts the watcher, and calls `onReady` once the watcher takes commands. Resolves after `signal` has aborted, and
 * rejects with the cause if the watcher ends by itself. Either way, none of its processes is left.
 */
export async function launch(
  setup: Setup,
  host: LaunchHost,
  signal: AbortSignal,
  onReady: (jest: JestProcess) => void,
): Promise<void> {
  const { client, bundles } = host;
  const command = await jestCommand(setup, host.env);
  if (signal.aborted) return;
  const owner = randomUUID();
  client.expectOwner(owner);
  host.onOutput(setup, `> ${command.text}\n  in ${command.cwd}\n`);
  const invocation = inShell(command.shell, command.text, command.cwd);
  const preloading = new Preloading(bundles, {});
  const { folder: launchFolder } = preloading;
  const env = preloading.environment(command.env, owner);
  // On Windows, a shim is one more batch file that parses the arguments, so a command that visibly starts Jest gets
  // none.
  if (process.platform !== 'win32' || setup.call?.sign !== 'jest') preloading.writeShims(env);
  const spawned = { ...invocation, cwd: command.cwd, env: withShims(env, launchFolder), launchFolder };
  const supervised = new SupervisedProcess(spawned, bundles, (text) =>
    host.onOutput(setup, text.replace(IDLE_RUN, '')),
  );

  let phase = 'starting' as 'starting' | 'ready' | 'no-jest' | 'no-connection';
  const stop = () => void supervised.stop();
  const giveUp = (why: typeof phase) => {
    phase = why;
    stop();
  };
  const { startTimeout } = setup.settings;
  let limit = setTimeout(
    () => {
      if (!preloading.hasJestStarted) return giveUp('no-jest');
      limit = setTimeout(giveUp, CONNECT_LIMIT_MINUTES * 60_000, 'no-connection');
    },
    Math.min(startTimeout * 1000, LONGEST_TIMER_MS),
  );
  const checkReady = () => {
    const jest = client.processes.find(({ info }) => info.owner === owner);
    if (phase !== 'starting' || !jest?.can('commands') || jest.projects.length === 0) return;
    phase = 'ready';
    clearTimeout(limit);
    host.onOutput(setup, `Jest ${jest.info.jestVersion} is ready.\n`);
    onReady(jest);
  };
  // A program that wraps Jest may keep running after its Jest has died.
  const onDisconnect = ({ info }: JestProcess) => info.owner === owner && stop();
  client.on('event', checkReady).on('disconnect', onDisconnect);
  signal.addEventListener('abort', stop);

  const exitCode = await supervised.ended;
  clearTimeout(limit);
  client.off('event', checkReady).off('disconnect', onDisconnect);
  preloading.dispose();
  if (signal.aborted) return;
  if (phase === 'no-jest') throw noJestInTime(command.text, startTimeout, supervised.tail);
  if (phase === 'no-connection') {
    throw new LaunchError(
      `"${command.text}" did not connect to the editor within ${CONNECT_LIMIT_MINUTES} minutes. Check its output, or set jestTether.command.`,
      'not-started',
    );
  }
  if (phase === 'ready') throw crash(supervised.tail);
  throw await startFailure(setup, command.text, exitCode, supervised.tail);
}
