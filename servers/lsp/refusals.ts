import { TetherError } from '../../protocol/tether-error';

/** For a question that the user has not asked: a file that was never saved, or a Jest that has just gone, is no error. */
export function asNone(error: unknown): never[] {
  if (error instanceof TetherError) return [];
  throw error;
}
