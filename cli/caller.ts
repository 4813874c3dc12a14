/**
 * A command usually answers to its shell. Under `jest-tether mcp`, several commands may run at once in one process, and
 * each answers to its own tool call instead.
 */
import { AsyncLocalStorage } from 'node:async_hooks';

export interface Caller {
  /** Aborted when the caller no longer wants an answer. */
  signal: AbortSignal;
  /** Takes what the command would print on stderr. */
  onNote(text: string): void;
  onProgress(text: string): void;
}

export const callers = new AsyncLocalStorage<Caller>();
