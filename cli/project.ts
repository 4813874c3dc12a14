/** Finds the project that a command acts on, and holds the messages for a Jest that is missing or out of date. */
import { projectFolderOf } from '../project/configs';
import { realPath } from '../protocol/paths';
import { TetherError } from '../protocol/tether-error';

/** Returns the project's root as a real path, which is how Jest's paths and a command's operands are spelled too. */
export const projectRoot = (): string => realPath(projectFolderOf(process.cwd()) ?? process.cwd());

export const CONFIG_CHANGED =
  "Jest's config has changed, or a module that it loads once, such as globalSetup. Restart Jest.";

export const noJest = (): TetherError =>
  new TetherError(
    `No Jest with jest-tether is running in ${projectRoot()}. ` +
      'Start `jest --watch`, or `jest-tether start`; if it is running, `jest-tether doctor` says what is missing.',
    'no-watcher',
  );
