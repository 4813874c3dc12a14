/** Starts a managed watcher once, and follows it until its last process has ended. */
import { randomUUID } from 'node:crypto';
import { join } from 'node:path';
import type { JestProcess } from '../client/jest-process';
import type { TetherClient } from '../client/tether-client';
import { invocationOf, jestCommand, tetheredEnv } from './command';
import { LaunchError } from './launch-error';
import { SupervisedProcess } from './supervised-process';
import type { Setup } from './setups';
import { crash, startFailure } from './start-failure';

/** Jest reads every file of a project before it connects, which takes minutes in the largest. */
const START_LIMIT_MINUTES = 5;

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
 * Starts the watcher and calls `onReady` once it takes commands. Resolves after `signal` has aborted, and rejects
 * with the cause if it ends by itself. Either way, none of its processes is left.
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
  // Jest 30 fails on this flag if it is given only once.
  const plugin = `--watchPlugins=${join(bundles, 'watch-plugin.cjs')}`;
  const flags = command.isUnknownWrapper ? ['--watchAll', plugin, plugin] : [];
  host.onOutput(setup, `> ${command.text}\n  in ${command.cwd}\n`);
  const spawned = {
    ...invocationOf(command, flags),
    cwd: command.cwd,
    env: tetheredEnv(command, bundles, owner),
  };
  const supervised = new SupervisedProcess(spawned, bundles, (text) =>
    host.onOutput(setup, text.replace(IDLE_RUN, '')),
  );

  let phase = 'starting' as 'starting' | 'ready' | 'timed-out';
  const stop = () => void supervised.stop();
  const limit = setTimeout(() => {
    phase = 'timed-out';
    stop();
  }, START_LIMIT_MINUTES * 60_000);
  const checkReady = () => {
    const jest = client.processes.find(({ info }) => info.owner === owner);
    if (phase !== 'starting' || !jest?.can('commands') || jest.projects.length === 0) return;
    phase = 'ready';
    clearTimeout(limit);
    host.onOutput(setup, `Jest ${jest.info.jestVersion} is ready.\n`);
    onReady(jest);
  };
  // A wrapper may stay up after its Jest has died.
  const onDisconnect = ({ info }: JestProcess) => info.owner === owner && stop();
  client.on('event', checkReady).on('disconnect', onDisconnect);
  signal.addEventListener('abort', stop);

  const exitCode = await supervised.ended;
  clearTimeout(limit);
  client.off('event', checkReady).off('disconnect', onDisconnect);
  if (signal.aborted) return;
  if (phase === 'timed-out') {
    throw new LaunchError(
      `"${command.text}" did not connect to the editor within ${START_LIMIT_MINUTES} minutes. Check its output, or set jestTether.command.`,
      'not-started',
    );
  }
  throw phase === 'ready' ? crash(supervised.tail) : startFailure(command.text, exitCode, supervised.tail);
}
