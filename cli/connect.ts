import type { JestProcess } from '../client/jest-process';
import { TetherClient } from '../client/tether-client';
import { TetherError } from '../protocol/tether-error';
import { callers } from './caller';
import { printNote, printWaitNote } from './output';
import { noJest, projectRoot } from './project';

export const CLIENT_NAME = `jest-tether CLI (pid ${process.pid})`;

/** If Jest takes longer than this to send its state, the user is told what the command is waiting for. */
const QUIET_WAIT_MS = 5000;

export function createClient(): TetherClient {
  const client = new TetherClient({ root: projectRoot(), name: CLIENT_NAME });
  // Jest cancels the commands of a client that has gone.
  callers.getStore()?.signal.addEventListener('abort', () => client.close());
  return client.on('problem', (error) => printNote(error.message));
}

export async function startClient(client: TetherClient): Promise<void> {
  const note = setTimeout(
    printWaitNote,
    QUIET_WAIT_MS,
    'Waiting for a Jest of this project, which does not answer. It may be compiling the files that have changed.',
  );
  await client.start().finally(() => clearTimeout(note));
}

/** Throws if any Jest does not answer. Commands whose output must cover every Jest of the project call this. */
export function refuseIfAnySilent(client: TetherClient): void {
  if (!client.hasSilentJest) return;
  throw new TetherError(
    'A Jest of this project does not answer. It may be suspended, or busy with a test in its own process. ' +
      'Try again, or end it: `jest-tether stop` ends one in the background.',
    'no-answer',
  );
}

export async function withClient<T>(use: (client: TetherClient) => T | Promise<T>): Promise<T> {
  const client = createClient();
  try {
    await startClient(client);
    return await use(client);
  } finally {
    client.close();
  }
}

/**
 * Returns the watchers that take commands, except those whose ids are in `leftOut`, unless no other remains. If several
 * watchers have exactly the same files, only one of them is returned. Throws if there is no watcher.
 */
export function watchersOf(client: TetherClient, leftOut: string[] = []): JestProcess[] {
  const all = client.watchers;
  if (all.length > 0) {
    const wanted = all.filter(({ info }) => !leftOut.includes(info.id));
    const candidates = wanted.length > 0 ? wanted : all;
    const isNeeded = (jest: JestProcess) =>
      candidates.length === 1 ||
      jest.projects.some(({ files }) => files.some((file) => client.watcherAmong(candidates, file) === jest));
    const needed = candidates.filter(isNeeded);
    return needed.length > 0 ? needed : candidates;
  }
  refuseIfAnySilent(client);
  if (client.processes.length === 0) throw noJest();
  throw new TetherError(
    "The running Jest takes no commands. Add 'jest-tether/watch-plugin' to watchPlugins and start `jest --watch`.",
    'no-watcher',
  );
}
