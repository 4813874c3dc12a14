/** What Jest looks for on disk. */
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { ancestorsOf } from './folders';

/** The configs that it reads with no `--config`, besides package.json. */
export const CONFIG_NAMES = ['js', 'ts', 'mjs', 'mts', 'cjs', 'cts', 'json'].map(
  (ending) => `jest.config.${ending}`,
);

/** Whether the folder is the top of a repository's working copy. */
export const isCheckout = (folder: string): boolean =>
  ['.git', '.hg', '.sl'].some((name) => existsSync(join(folder, name)));

/** Whether `--watch` can tell which files have changed. */
export const isUnderVersionControl = (folder: string): boolean => ancestorsOf(folder).some(isCheckout);

/** Whether a config's `runner` is Jest's own, by name or by the path that the name resolves to. */
export const isStockRunner = (runner: string): boolean =>
  /(^|[\\/])jest-runner([\\/]build[\\/]index\.js)?$/.test(runner);

/** The usual names of test files. Only Jest can tell for sure. */
export const TEST_FILE = /[.-](test|spec)\.\w+$|[\\/]__tests__[\\/]/;

/** What package managers rewrite in node_modules at each install, which may point a link elsewhere and leave all else as it was. */
export const INSTALL_RECORDS = ['.package-lock.json', '.modules.yaml', '.yarn-state.yml', '.yarn-integrity'];
