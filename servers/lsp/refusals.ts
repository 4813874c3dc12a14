import { TetherError } from '../../protocol/tether-error';

/**
 * Turns a TetherError into an empty list, for a query that the user did not ask for. In such a query, a file that was
 * never saved or a Jest that has just gone is not worth an error.
 */
export function emptyOnTetherError(error: unknown): never[] {
  if (error instanceof TetherError) return [];
  throw error;
}
