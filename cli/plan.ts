/** Works out which Jest is to run which files for a command, and which files no Jest can run. It runs no tests. */
import type { JestProcess } from '../client/jest-process';
import type { TetherClient } from '../client/tether-client';
import { isFile } from '../common/folders';
import { appendTo } from '../common/maps';
import { testFilesOf, WatcherPool } from '../project/launch/watcher-pool';
import { WatcherSlots } from '../project/launch/watcher-slots';
import { isOutsideRunAll, mayGiveVerdict } from '../project/routing/borrowed-jests';
import { isWithinAnyOf } from '../project/routing/claims';
import type { Route } from '../project/routing/route';
import { dispatch } from '../project/routing/send-to-watchers';
import { folderSettingsIn } from '../project/settings/settings';
import { longestLiveTimeoutMs } from '../project/settings/setup-settings';
import type { FileRef } from '../protocol/messages';
import { isSamePath, isWithin } from '../protocol/paths';
import { messageOf, TetherError } from '../protocol/tether-error';

export interface PlanRequest {
  /** The files and folders to run. If this is absent, the command wants everything that the `test` script runs. */
  paths?: string[];
  /** Whether the command needs only a Jest for each package, and not the exact list of files. */
  byPackage?: boolean;
  /** Whether only those running Jests may be borrowed that can give `check` a true verdict from the store. */
  forCheck?: boolean;
}

/** A plan is plain data, because the background process sends it to the command. */
export interface Plan {
  /** The files that each Jest is to run, by the Jest's id. A requested file that no Jest lists is in no part. */
  parts: [jest: string, files: FileRef[]][];
  /** The ids of the Jests whose configs the `test` script does not run. */
  outsideRunAll: string[];
  /** True if the `test` script runs only one Jest, which therefore has every test that may reach a line. */
  hasOneJest?: boolean;
  /**
   * How long a test file may give no sign of life in a run on unsaved text. Every plan for a `byPackage` request has
   * this limit.
   */
  timeoutMs?: number;
  /** The reason why some of the requested tests are in no part. */
  gap?: { code: string; message: string };
}

/** Plans with only the Jests that are running. A command that has no background process may not start any. */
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
  { paths, byPackage, forCheck }: PlanRequest,
  { startsNothing = false } = {},
): Promise<Plan> {
  const { client } = pool.host;
  const parts = new Map<string, FileRef[]>();
  const plannedFiles = new Set<string>();
  const errors: unknown[] = [];
  const setups = pool.watchers.map(({ setup }) => setup);
  const isFit = (jest: JestProcess) =>
    forCheck ? mayGiveVerdict(jest, setups) : startsNothing || !jest.status.stuck;
  const borrowed = client.watchers.filter((jest) => !client.owns(jest) && isFit(jest));
  const addToPlan = ({ info }: JestProcess, refs: FileRef[]) =>
    refs.forEach((ref) => appendTo(parts, info.id, ref));
  const planRoute = async (route: Route) => {
    const accepts = (file: string) => !plannedFiles.has(file) && (route.accepts?.(file) ?? true);
    const rules = { borrowed, byPackage, startsNothing, repeatsFiles: !byPackage };
    await dispatch(pool, { ...route, ...rules, accepts }, addToPlan).catch((error: unknown) =>
      errors.push(error),
    );
    for (const { file } of [...parts.values()].flat()) plannedFiles.add(file);
  };

  const isAll = paths?.some((path) => isSamePath(path, pool.root)) ?? true;
  const folders = paths?.filter((path) => !isFile(path)) ?? [];
  // A folder stands for the files in it that the `test` script runs. The other configs are tried only for a folder that
  // has no such files.
  if (isAll) await planRoute({});
  else if (folders.length > 0) await planRoute({ near: folders, accepts: isWithinAnyOf(folders) });
  const unplannedPaths =
    paths?.filter((path) =>
      folders.includes(path)
        ? ![...plannedFiles].some((file) => isWithin(path, file))
        : !plannedFiles.has(path),
    ) ?? [];
  if (unplannedPaths.length > 0) await planRoute({ paths: unplannedPaths });

  // A Jest of the `test` script that has no test file gets an empty part, because that can fail the script.
  for (const { jest, setup } of forCheck && isAll ? pool.watchers : []) {
    const hasTests = testFilesOf(jest?.projects ?? []).some((file) => !jest?.filteredOut.has(file));
    if (jest && setup.isInRunAll && (setup.call ?? parts.size === 0) && !hasTests)
      parts.set(jest.info.id, []);
  }

  // A `no-tests` error is dropped, because the command has a better message for a path without tests.
  const error = errors.find((each) => (each as TetherError).code !== 'no-tests');
  const isOutside = (jest: JestProcess) => {
    const ownWatcher = pool.watchers.find((watcher) => watcher.jest === jest);
    return ownWatcher ? !ownWatcher.setup.isInRunAll : isOutsideRunAll(jest, setups);
  };
  return {
    parts: [...parts],
    outsideRunAll: client.watchers.filter(isOutside).map(({ info }) => info.id),
    hasOneJest: setups.filter(({ isInRunAll }) => isInRunAll).length <= 1,
    timeoutMs: longestLiveTimeoutMs(setups.map(({ settings }) => settings)),
    gap: error
      ? { code: error instanceof TetherError ? error.code : 'failed', message: messageOf(error) }
      : undefined,
  };
}
