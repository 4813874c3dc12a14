/** An error that is meant for the user. Its message names the cause and the remedy, and is shown without a stack. */
export class TetherError extends Error {
  override readonly name = 'TetherError';

  constructor(
    message: string,
    readonly code = 'failed',
  ) {
    super(message);
  }
}

export const messageOf = (error: unknown): string => (error instanceof Error ? error.message : String(error));
