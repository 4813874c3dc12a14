/** Gets a command the watchers that it needs, and sees to it that a background Jest is the one this shell would start. */
import { existsSync } from 'node:fs';
import type { TetherClient } from '../client/tether-client';
import { realPath } from '../protocol/paths';
import { TetherError } from '../protocol/tether-error';
import { Background, namesOf } from './background/background';
import { createClient } from './connect';
import { projectRoot } from './project';

const JOIN_LIMIT_MS = 10_000;

/** A run has ended in a background Jest that is about to restart for its new config. */
export const RAN_ON_OLD_CONFIG = new TetherError(
  "Jest's config has changed during two runs in a row. Check whether a test writes to it.",
);

const backgroundRoots = ({ processes }: TetherClient): string[] => [
  ...new Set(processes.flatMap(({ info }) => info.background?.rootDir ?? [])),
];

/** Those that were started for a folder around or within this project. */
export const otherBackgrounds = (client: TetherClient): Background[] =>
  backgroundRoots(client).flatMap((root) => (root === projectRoot() ? [] : new Background(root)));

/** For a command that runs tests. `operands` are the files and folders that it is about: none stands for all. */
export async function withWatchers<T>(
  { operands = [], start = false }: { operands?: string[]; start?: boolean },
  use: (client: TetherClient) => Promise<T> | T,
): Promise<T> {
  const paths = operands.filter((operand) => existsSync(operand)).map(realPath);
  async function attempt(): Promise<T> {
    const own = new Background(projectRoot());
    const isUp = await own.connect();
    // The background process looks for changes to the set-up while this process loads its client.
    const ready = isUp ? own.use(paths, start) : undefined;
    ready?.catch(() => undefined);
    const client = createClient();
    let others: Background[] = [];
    try {
      await client.start();
      others = otherBackgrounds(client);
      for (const other of others) await untilConnected(client, await other.use([], false));
      await untilConnected(
        client,
        await (ready ?? (start && needsStart(client, paths) ? own.use(paths, true) : [])),
      );
      return await use(client);
    } finally {
      for (const background of [own, ...others]) background.release();
      client.close();
    }
  }
  return attempt().catch((error: unknown) =>
    error === RAN_ON_OLD_CONFIG ? attempt() : Promise.reject(error as Error),
  );
}

/** For a command that tells what is known. */
export async function warnOfOtherEnvironment(client: TetherClient): Promise<void> {
  for (const root of backgroundRoots(client)) {
    const differs = await new Background(root).differences();
    if (differs.length === 0) continue;
    const cause = `These results are from a background Jest whose environment differs in ${namesOf(differs)}.`;
    process.stderr.write(`jest-tether: ${cause} \`jest-tether run\` restarts it with this shell's.\n`);
  }
}

function needsStart(client: TetherClient, paths: string[]): boolean {
  const watchers = client.watchers;
  return paths.length > 0 ? !paths.every((path) => client.watcherFor(path)) : watchers.length === 0;
}

/** A Jest that has just started calls this client, which takes a moment. */
async function untilConnected(client: TetherClient, ids: string[]): Promise<void> {
  const hasAll = () =>
    ids.every((id) => client.processes.some((jest) => jest.info.id === id && jest.projects.length > 0));
  let timer: NodeJS.Timeout | undefined;
  await new Promise<void>((done) => {
    if (hasAll()) return done();
    timer = setTimeout(done, JOIN_LIMIT_MS);
    client.on('event', () => hasAll() && done());
  });
  clearTimeout(timer);
  await Promise.all(client.processes.flatMap((jest) => (ids.includes(jest.info.id) ? jest.synced : [])));
}
