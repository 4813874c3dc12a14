/** Recognises the files and folders that matter to Jest, such as configs, test files and repositories. */
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { ancestorsOf } from './folders';

/** The config files that Jest looks for when it has no `--config`, besides package.json. */
export const CONFIG_NAMES = ['js', 'ts', 'mjs', 'mts', 'cjs', 'cts', 'json'].map(
  (ending) => `jest.config.${ending}`,
);

/** Whether the folder is the top of a repository's working copy. */
export const isCheckout = (folder: string): boolean =>
  ['.git', '.hg', '.sl'].some((name) => existsSync(join(folder, name)));

/** Whether the folder is inside a repository, which `--watch` needs in order to tell which files have changed. */
export const isUnderVersionControl = (folder: string): boolean => ancestorsOf(folder).some(isCheckout);

/** Whether a config's `runner` is Jest's own, by name or by the path that the name resolves to. */
export const isStockRunner = (runner: string): boolean =>
  /(^|[\\/])jest-runner([\\/]build[\\/]index\.js)?$/.test(runner);

/** Matches the usual names of test files. Only Jest can tell for sure whether a file is a test file. */
export const TEST_FILE = /[.-](test|spec)\.\w+$|[\\/]__tests__[\\/]/;

/** Matches the names of JavaScript and TypeScript files that hold code, and not only types. */
export const SOURCE_FILE = /(?<!\.d)\.[cm]?[jt]sx?$/;

/**
 * The files in node_modules that package managers rewrite at each install. They reveal an install that only points a
 * link elsewhere and changes nothing else.
 */
export const INSTALL_RECORDS = ['.package-lock.json', '.modules.yaml', '.yarn-state.yml', '.yarn-integrity'];
