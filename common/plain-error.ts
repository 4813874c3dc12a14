import { inspect } from 'node:util';

/** An error as it is sent from one process to another. */
export interface PlainError {
  message: string;
  name?: string;
  stack?: string;
  code?: unknown;
  codeFrame?: string;
}

export function plainError(error: unknown): PlainError {
  const { message, stack, code } = Object(error) as Partial<PlainError>;
  if (typeof message === 'string') return { message, stack, code };
  return { message: typeof error === 'string' ? error : `thrown: ${inspect(error)}`, stack: '' };
}
