/** Helpers for jest-circus's tree of `describe` blocks and tests. */
import type { Circus } from '@jest/types';
import { LONGEST_TIMER_MS } from '../../protocol/limits';

export const testsUnder = (block: Circus.DescribeBlock): Circus.TestEntry[] =>
  block.children.flatMap((child) => (child.type === 'test' ? [child] : testsUnder(child)));

export function titlesOf(block: Circus.TestEntry | Circus.DescribeBlock): string[] {
  const titles: string[] = [];
  for (let entry = block; entry.parent; entry = entry.parent) titles.push(entry.name);
  return titles.reverse();
}

/** Removes all timeouts for a debug run, in which a test that is paused at a breakpoint would otherwise time out. */
export function liftTimeouts(state: Circus.State, block = state.rootDescribeBlock): void {
  state.testTimeout = LONGEST_TIMER_MS;
  for (const hook of block.hooks) hook.timeout = undefined;
  for (const child of block.children) {
    if (child.type === 'test') child.timeout = undefined;
    else liftTimeouts(state, child);
  }
}
