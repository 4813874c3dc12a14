import type { JestProcess } from '../client/jest-process';
import { projectFolderOf } from '../project/project-folder';
import { TetherClient } from '../client/tether-client';
import { realPath } from '../protocol/paths';
import { TetherError } from '../protocol/tether-error';

export const CONFIG_CHANGED =
  "Jest's config has changed, or a module that it loads once, such as globalSetup. Restart Jest.";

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

export const noJest = (): TetherError =>
  new TetherError(
    `No Jest with jest-tether is running in ${projectRoot()}. ` +
      'Start `jest --watch`, or `jest-tether start`; if it is running, `jest-tether doctor` says what is missing.',
    'no-watcher',
  );

/** The watchers that take commands. Of several on the very same files, one is enough. */
export function watchersOf(client: TetherClient): JestProcess[] {
  const all = client.processes.filter((jest) => jest.can('commands'));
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

/** Spelled as Jest spells it, and as the operands of a command are. */
export const projectRoot = (): string => realPath(projectFolderOf(process.cwd()) ?? process.cwd());
