import type { JestProcess } from '../client/jest-process';
import { TetherClient } from '../client/tether-client';
import { TetherError } from '../protocol/tether-error';
import { noJest, projectRoot } from './project';

export function createClient(): TetherClient {
  const client = new TetherClient({
    root: projectRoot(),
    name: `jest-tether CLI (pid ${process.pid})`,
  });
  return client.on('problem', (error) => process.stderr.write(`jest-tether: ${error.message}\n`));
}

export async function withClient<T>(use: (client: TetherClient) => T | Promise<T>): Promise<T> {
  const client = createClient();
  try {
    await client.start();
    return await use(client);
  } finally {
    client.close();
  }
}

/** The watchers that take commands. Of several on the very same files, one is enough. */
export function watchersOf(client: TetherClient): JestProcess[] {
  const all = client.watchers;
  if (all.length > 0) {
    const isNeeded = (jest: JestProcess) =>
      all.length === 1 ||
      jest.projects.some(({ files }) => files.some((file) => client.watcherFor(file) === jest));
    const needed = all.filter(isNeeded);
    return needed.length > 0 ? needed : all;
  }
  if (client.processes.length === 0) throw noJest();
  throw new TetherError(
    "The running Jest takes no commands. Add 'jest-tether/watch-plugin' to watchPlugins and start `jest --watch`.",
    'no-watcher',
  );
}
