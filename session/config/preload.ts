/**
 * This file is loaded through NODE_OPTIONS into every Node process of a command that an editor starts. In the process
 * that turns out to be Jest, it adds our parts to the config that Jest has already normalised. The other ways do not
 * work: flags would replace the user's reporters, plugins and runner, and Create React App refuses those keys in a
 * config.
 */
import { readFileSync, writeFileSync } from 'node:fs';
import Module from 'node:module';
import { connect } from 'node:net';
import { delimiter } from 'node:path';
import { isMainThread } from 'node:worker_threads';
import { loadAddonsFromCopies } from '../../common/addon-copies';
import { pathVariable } from '../../common/environment';
import {
  LAUNCH_FOLDER,
  launchPaths,
  pathFoldersWithoutShims,
  PRELOAD_OPTION,
  type LaunchOptions,
} from '../../common/launch-folder';
import { PatchCheck } from '../../common/patches/check';
import { REMEDY } from '../../common/patches/features';
import { hookReadConfigs } from '../../common/read-configs-hook';
import { observingConfig } from '../../features/records/observer/config-uses';
import { OLDEST_JEST, jestTooOldMessage } from '../../protocol/enabled';
import { passOnPreload } from './descendants';
import { asWatcher, editConfigs, editFlags, type Configs } from './managed-config';

/**
 * Removes the preload from the environment, so that tests and their child processes see the environment that the user
 * gave.
 */
function restoreEnvironment(folder: string): void {
  const { env } = process;
  const otherOptions = env.NODE_OPTIONS?.replaceAll(env[PRELOAD_OPTION] ?? '', '').trim();
  if (otherOptions) env.NODE_OPTIONS = otherOptions;
  else delete env.NODE_OPTIONS;
  if (env.PATH !== undefined) env[pathVariable(env)] = pathFoldersWithoutShims(env, folder).join(delimiter);
  delete env[LAUNCH_FOLDER];
  delete env[PRELOAD_OPTION];
}

let check: PatchCheck | undefined;

/**
 * Returns why we cannot join this Jest, if there is a reason. We need commands to work, because a watcher that takes no
 * commands would run every test without being asked.
 */
function whyNotJoined(fileOfJest: string): string | undefined {
  check ??= new PatchCheck(Module.createRequire(fileOfJest).resolve('@jest/core'), process.cwd());
  const off = check.describe(['start', 'commands']);
  return off && `${off} ${REMEDY}`;
}

/**
 * Returns the major version of this process's Jest. If we cannot join that Jest, prints the reason and ends the
 * process.
 */
function requireSupport(moduleOfJest: Module): number {
  const major = parseInt((moduleOfJest.require('jest-config/package.json') as { version: string }).version);
  const refusal = major < OLDEST_JEST ? jestTooOldMessage(major) : whyNotJoined(moduleOfJest.filename);
  if (!refusal) return major;
  console.error(`jest-tether: ${refusal}`);
  process.exit(1);
}

function awaitJest(folder: string): void {
  const paths = launchPaths(folder);
  if (process.platform === 'win32' && process.env.JEST_TETHER_OWNER) {
    loadAddonsFromCopies(paths.addonCopies);
    // When the supervisor is killed, Windows ends only its direct children. So this process exits when the connection
    // closes.
    const lifeline = connect(paths.lifeline).on('error', () => {});
    lifeline
      .on('close', () => process.exit(1))
      .resume()
      .unref();
  }
  const stopPassingOn = passOnPreload(folder);
  const stopWrapping = hookReadConfigs<Configs>(Module, (readConfigs, moduleOfJest) => {
    const major = requireSupport(moduleOfJest);
    return async (argv, projects) => {
      if (argv.clearCache || argv.showConfig || argv.listTests) return readConfigs(argv, projects);
      stopWrapping();
      stopPassingOn();
      restoreEnvironment(folder);
      writeFileSync(paths.started, '');
      const options = JSON.parse(readFileSync(paths.options, 'utf8')) as LaunchOptions;
      editFlags(argv, options);
      // The config is read as for a single run, which shows how many workers the script itself would use.
      const read = await observingConfig(() => readConfigs({ ...argv, watchAll: false }, projects));
      return { ...read, ...(await editConfigs(argv.watchAll ? asWatcher(read) : read, major, options)) };
    };
  });
}

if (isMainThread && process.env[LAUNCH_FOLDER]) awaitJest(process.env[LAUNCH_FOLDER]);
