/** Works out which Jest is to run which files for a command, and what no Jest can cover. It runs no test. */
import type { JestProcess } from '../client/jest-process';
import type { TetherClient } from '../client/tether-client';
import { isFile } from '../common/folders';
import { appendTo } from '../common/maps';
import { WatcherPool } from '../project/launch/watcher-pool';
import { WatcherSlots } from '../project/launch/watcher-slots';
import { belowAny } from '../project/routing/claims';
import { dispatch } from '../project/routing/dispatch';
import type { Route } from '../project/routing/route';
import { isOutsideRunAll } from '../project/routing/stand-ins';
import { folderSettingsIn } from '../project/settings/settings';
import { DEFAULT_LIVE_TIMEOUT } from '../project/settings/setup-settings';
import type { FileRef } from '../protocol/messages';
import { isSamePath, isWithin } from '../protocol/paths';
import { messageOf, TetherError } from '../protocol/tether-error';

export interface PlanRequest {
  /** Files and folders. Absent: all that the `test` script runs. */
  paths?: string[];
  /** The command needs a Jest for each package, but not the exact list of files. */
  byPackage?: boolean;
}

/** It is plain data, because the background process sends it to the command. */
export interface Plan {
  /** The files of each Jest, by its id. A file that was named and that no Jest lists is in none. */
  parts: [jest: string, files: FileRef[]][];
  /** The ids of the Jests whose configs the `test` script does not run. */
  outsideRunAll: string[];
  /** The time limit of a silent test file on unsaved text. Every plan `byPackage` has it. */
  timeoutMs?: number;
  /** Why some of what was asked for is in no part. */
  gap?: { code: string; message: string };
}

/** For a command that has no background process, and so may start no Jest. */
export async function planWithRunningJests(
  client: TetherClient,
  root: string,
  request: PlanRequest,
): Promise<Plan> {
  const host = { client, bundles: __dirname, env: process.env, onOutput: () => {} };
  const pool = new WatcherPool(root, { ...host, slots: new WatcherSlots(() => 1) });
  try {
    // Settings that cannot be read leave the pool without set-ups, and `dispatch` then goes by the running Jests alone.
    await pool.configure(() => folderSettingsIn(root)).catch(() => undefined);
    return await planFor(pool, request, { startsNothing: true });
  } finally {
    await pool.close();
  }
}

export async function planFor(
  pool: WatcherPool,
  { paths, byPackage }: PlanRequest,
  { startsNothing = false } = {},
): Promise<Plan> {
  const { client } = pool.host;
  const parts = new Map<string, FileRef[]>();
  const taken = new Set<string>();
  const errors: unknown[] = [];
  const borrowed = client.watchers.filter(
    (jest) => !client.owns(jest) && (startsNothing || !jest.status.stuck),
  );
  const take = ({ info }: JestProcess, refs: FileRef[]) =>
    refs.forEach((ref) => appendTo(parts, info.id, ref));
  const follow = async (route: Route) => {
    const accepts = (file: string) => !taken.has(file) && (route.accepts?.(file) ?? true);
    const rules = { borrowed, byPackage, startsNothing, repeatsFiles: !byPackage };
    await dispatch(pool, { ...route, ...rules, accepts }, take).catch((error: unknown) => errors.push(error));
    for (const { file } of [...parts.values()].flat()) taken.add(file);
  };

  const isAll = paths?.some((path) => isSamePath(path, pool.root)) ?? true;
  const folders = paths?.filter((path) => !isFile(path)) ?? [];
  // A folder stands for the `test` script's files in it. Only one that has none of those goes to the other configs.
  if (isAll) await follow({});
  else if (folders.length > 0) await follow({ near: folders, accepts: belowAny(folders) });
  const rest =
    paths?.filter((path) =>
      folders.includes(path) ? ![...taken].some((file) => isWithin(path, file)) : !taken.has(path),
    ) ?? [];
  if (rest.length > 0) await follow({ paths: rest });

  // The command knows better than this how to say that a path has no tests.
  const error = errors.find((each) => (each as TetherError).code !== 'no-tests');
  const setups = pool.watchers.map(({ setup }) => setup);
  const isOutside = (jest: JestProcess) => {
    const own = pool.watchers.find((watcher) => watcher.jest === jest);
    return own ? !own.setup.isInRunAll : isOutsideRunAll(jest, setups);
  };
  const seconds = setups.map(({ settings }) => settings.liveTimeout);
  return {
    parts: [...parts],
    outsideRunAll: client.watchers.filter(isOutside).map(({ info }) => info.id),
    timeoutMs: Math.round(1000 * (seconds.length > 0 ? Math.max(...seconds) : DEFAULT_LIVE_TIMEOUT)),
    gap: error
      ? { code: error instanceof TetherError ? error.code : 'failed', message: messageOf(error) }
      : undefined,
  };
}
