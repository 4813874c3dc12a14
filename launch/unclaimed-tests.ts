/** Guesses, without starting it, whether a further config has tests that no other Jest lists. */
import { readdir } from 'node:fs/promises';
import { join } from 'node:path';
import { TEST_FILE } from '../common/jest-files';
import { SKIPPED_FOLDER } from '../project/configs';
import { type Setup } from './setups';
import { sharesWordWith } from './claim-order';

export const SCRIPT_FILE = /\.[cm]?[jt]sx?$/;

export async function hasUnclaimedTests(
  setup: Setup,
  isUnclaimed: (file: string) => boolean,
  folder = setup.cwd,
): Promise<boolean> {
  const entries = await readdir(folder, { withFileTypes: true }).catch(() => []);
  if (folder !== setup.cwd && entries.some(({ name }) => name === 'package.json')) return false;
  for (const entry of entries) {
    const path = join(folder, entry.name);
    if (entry.isDirectory()) {
      if (entry.name === 'node_modules' || SKIPPED_FOLDER.test(entry.name)) continue;
      if (await hasUnclaimedTests(setup, isUnclaimed, path)) return true;
    } else if (
      SCRIPT_FILE.test(path) &&
      !/jest|config|setup/i.test(entry.name.replace(/.*[.-](test|spec)\./, ''))
    ) {
      if ((TEST_FILE.test(path) || sharesWordWith(setup, path)) && isUnclaimed(path)) return true;
    }
  }
  return false;
}
