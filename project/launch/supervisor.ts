/**
 * A small process between the editor and Jest's command. When its channel to the editor closes, it ends the command and
 * all of the command's descendants. It therefore treats a deliberate stop and a killed editor alike.
 */
import { rmSync } from 'node:fs';
import { createServer } from 'node:net';
import { setTimeout as pause } from 'node:timers/promises';
import { launchPaths } from '../../common/launch-folder';
import { HAS_PROCESS_GROUPS, livingGroups, signalGroup, startProcessTree } from '../../common/process-tree';
import type { Invocation } from '../scripts/shell';

export interface SupervisedCommand extends Invocation {
  cwd: string;
  env: NodeJS.ProcessEnv;
  /** A folder that the supervisor removes at the end, because the editor may be gone by then. */
  launchFolder?: string;
}

const GRACE_MS = 1000;

async function endGroups(leader: number): Promise<void> {
  let groups = await livingGroups([leader]);
  for (const signal of ['SIGTERM', 'SIGKILL'] as const) {
    // The command's own pid is added, because the process table is empty where there is no `ps`.
    for (const group of new Set([leader, ...groups])) signalGroup(group, signal);
    const deadline = Date.now() + GRACE_MS;
    while ((groups = await livingGroups(groups)).length > 0 && Date.now() < deadline) await pause(20);
  }
}

process.once('message', ({ file, args, launchFolder, ...options }: SupervisedCommand) => {
  if (launchFolder && !HAS_PROCESS_GROUPS) {
    createServer((socket) => socket.on('error', () => {})).listen(launchPaths(launchFolder).lifeline);
  }
  const { child, killTree, releaseGuard } = startProcessTree(file, args, {
    ...options,
    stdio: ['ignore', 'inherit', 'inherit'],
  });
  // This process runs on the editor's executable, so whoever kills the editor by name kills it too.
  process.on('exit', releaseGuard);
  let ending: Promise<void> | undefined;
  const end = (code: number) => {
    ending ??= (child.pid && HAS_PROCESS_GROUPS ? endGroups(child.pid) : killTree())
      .then(() => launchFolder && rmSync(launchFolder, { recursive: true, force: true, maxRetries: 3 }))
      .then(
        () => process.exit(code),
        () => process.exit(code),
      );
  };
  child.on('error', (error) => {
    console.error(`The shell ${file} could not be started: ${error.message}`);
    end(127);
  });
  child.on('exit', (code) => end(code ?? 1));
  for (const event of ['disconnect', 'SIGTERM', 'SIGINT', 'SIGHUP']) process.on(event, () => end(0));
  if (!process.connected) end(0);
});
