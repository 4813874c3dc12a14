import type { JestProcess } from '../client/jest-process';
import { TetherClient } from '../client/tether-client';
import { TetherError } from '../protocol/tether-error';
import { printNote } from './output';
import { noJest, projectRoot } from './project';

export const CLIENT_NAME = `jest-tether CLI (pid ${process.pid})`;

/** A wait for Jest's state that lasts longer than this is explained. */
const QUIET_WAIT_MS = 5000;

export function createClient(): TetherClient {
  const client = new TetherClient({ root: projectRoot(), name: CLIENT_NAME });
  return client.on('problem', (error) => printNote(error.message));
}

export async function startClient(client: TetherClient): Promise<void> {
  const note = setTimeout(
    printNote,
    QUIET_WAIT_MS,
    'Waiting for a Jest of this project, which does not answer.',
  );
  await client.start().finally(() => clearTimeout(note));
}

/** For a command whose answer is about every Jest of the project. */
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

/** The watchers that take commands, but for the ids in `leftOut`. Of several on the very same files, one is enough. */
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
