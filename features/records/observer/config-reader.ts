/**
 * A process of its own, which loads the Jest config once more to see what that reads. A watcher that was started without the
 * preload has loaded its config before any code of ours could look.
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

/** The config may print to the first two. */
const ANSWER = 3;

const { jestConfig, configFile, projects } = JSON.parse(process.argv.splice(2, 1)[0] ?? '') as ConfigRequest;
const { readConfigs } = createRequire(jestConfig)(jestConfig) as typeof JestConfig;
void observingConfig((uses) => {
  process.on('exit', () => writeSync(ANSWER, JSON.stringify(uses.summary().files)));
  // What a config does beyond reading must not happen twice: it may clear a folder that the tests are using by now.
  const end = () => process.exit();
  observeFileSystem({
    used: (use, path) => void (['replace', 'extend'].includes(use) && !isInNodeModules(path) && end()),
    lostSight: end,
  });
  return readConfigs({ $0: 'jest', _: [], config: configFile }, projects).then(end, end);
});
