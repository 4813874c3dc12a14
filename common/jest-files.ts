/** What Jest looks for on disk. */
import { findUp } from './folders';

/** The configs that it reads with no `--config`, besides package.json. */
export const CONFIG_NAMES = ['js', 'ts', 'mjs', 'mts', 'cjs', 'cts', 'json'].map(
  (ending) => `jest.config.${ending}`,
);

/** Whether `--watch` can tell which files have changed. */
export const isUnderVersionControl = (folder: string): boolean =>
  findUp(folder, '.git', '.hg', '.sl') !== undefined;
