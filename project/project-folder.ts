import { resolve } from 'node:path';
import { findUp } from '../common/folders';
import { CONFIG_NAMES } from '../common/jest-files';

/** Where Jest stops on its way up from `start` in search of a config. */
export const projectFolderOf = (start: string): string | undefined =>
  findUp(resolve(start), 'package.json', ...CONFIG_NAMES);
