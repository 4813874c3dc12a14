/**
 * Loaded through NODE_OPTIONS into every Node process of a command that an editor starts. In the one that turns out
 * to be Jest, it adds our parts to the config that Jest has already normalised. Flags would replace the user's
 * reporters, plugins and runner, and Create React App refuses those keys in a config.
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
  pathWithout,
  PRELOAD_OPTION,
  type LaunchOptions,
} from '../../common/launch-folder';
import { PatchCheck } from '../../common/patches/check';
import { REMEDY } from '../../common/patches/features';
import { hookReadConfigs } from '../../common/read-configs-hook';
import { observingConfig } from '../../features/records/observer/config-uses';
import { OLDEST_JEST, tooOld } from '../../protocol/enabled';
import { passOnPreload } from './descendants';
import { editConfigs, editFlags, type Configs } from './managed-config';

/** Tests, and the processes that they start, see the environment that the user gave. */
function leaveEnvironment(folder: string): void {
  const { env } = process;
  const rest = env.NODE_OPTIONS?.replaceAll(env[PRELOAD_OPTION] ?? '', '').trim();
  if (rest) env.NODE_OPTIONS = rest;
  else delete env.NODE_OPTIONS;
  if (env.PATH !== undefined) env[pathVariable(env)] = pathWithout(env, folder).join(delimiter);
  delete env[LAUNCH_FOLDER];
  delete env[PRELOAD_OPTION];
}

let check: PatchCheck | undefined;

/** A watcher that takes no commands would run every test unasked. */
function whyNotJoined(fileOfJest: string): string | undefined {
  check ??= new PatchCheck(Module.createRequire(fileOfJest).resolve('@jest/core'), process.cwd());
  const off = check.describe(['start', 'commands']);
  return off && `${off} ${REMEDY}`;
}

/** Ends this process with a message if we cannot join its Jest. Otherwise it returns that Jest's major version. */
function requireSupport(moduleOfJest: Module): number {
  const major = parseInt((moduleOfJest.require('jest-config/package.json') as { version: string }).version);
  const refusal = major < OLDEST_JEST ? tooOld(major) : whyNotJoined(moduleOfJest.filename);
  if (!refusal) return major;
  console.error(`jest-tether: ${refusal}`);
  process.exit(1);
}

function awaitJest(folder: string): void {
  const paths = launchPaths(folder);
  if (process.platform === 'win32' && process.env.JEST_TETHER_OWNER) {
    loadAddonsFromCopies(paths.addonCopies);
    // Windows ends only the direct children of a supervisor that is killed.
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
      leaveEnvironment(folder);
      writeFileSync(paths.started, '');
      const options = JSON.parse(readFileSync(paths.options, 'utf8')) as LaunchOptions;
      editFlags(argv, options);
      const read = await observingConfig(() => readConfigs(argv, projects));
      return { ...read, ...(await editConfigs(read, major, options)) };
    };
  });
}

if (isMainThread && process.env[LAUNCH_FOLDER]) awaitJest(process.env[LAUNCH_FOLDER]);
