/**
 * The entry point of a separate process that loads the Jest config once more, to see which files the config reads. It
 * is needed for a watcher that was started without the preload, which loaded its config before any of our code could
 * observe it.
 */
import type * as JestConfig from 'jest-config';
import { writeSync } from 'node:fs';
import { createRequire } from 'node:module';
import { isInNodeModules } from '../../../common/folders';
import { observingConfig } from './config-uses';
import { observeFileSystem } from './file-system';

export interface ConfigRequest {
  /** The entry point of the user's jest-config. */
  jestConfig: string;
  configFile?: string;
  projects: string[];
}

/** The file descriptor for the answer. The config may print to stdout and stderr, so those cannot be used. */
const ANSWER_FD = 3;

const { jestConfig, configFile, projects } = JSON.parse(process.argv.splice(2, 1)[0] ?? '') as ConfigRequest;
const { readConfigs } = createRequire(jestConfig)(jestConfig) as typeof JestConfig;
void observingConfig((uses) => {
  process.on('exit', () => writeSync(ANSWER_FD, JSON.stringify(uses.summary().files)));
  // The process exits before the config writes a file or starts a process. Such side effects must not happen twice,
  // because the config may clear a folder that the tests are using by now.
  const exitProcess = () => process.exit();
  observeFileSystem({
    used: (use, path) =>
      void (['replace', 'extend'].includes(use) && !isInNodeModules(path) && exitProcess()),
    usedUnknownFiles: exitProcess,
  });
  return readConfigs({ $0: 'jest', _: [], config: configFile }, projects).then(exitProcess, exitProcess);
});
