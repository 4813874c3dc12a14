import type { JestProcess } from '../../client/jest-process';
import type { FileRef } from '../../protocol/messages';
import { TetherError } from '../../protocol/tether-error';

/**
 * Calls `use` for each watcher that has test files at or below `paths` (undefined: anywhere), with those files, and
 * settles when every call has. Rejects with a TetherError where no watcher can be had.
 */
export type Dispatch = (
  paths: string[] | undefined,
  use: (watcher: JestProcess, files: FileRef[]) => Promise<void>,
  signal: AbortSignal,
) => Promise<void>;

export const noJest: Dispatch = () =>
  Promise.reject(new TetherError('No Jest can run in this folder. The log of Jest Tether may say why.'));
