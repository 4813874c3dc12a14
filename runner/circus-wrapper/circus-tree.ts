import type { Circus } from '@jest/types';
import { LONGEST_TIMER_MS } from '../../protocol/limits';

export const testsUnder = (block: Circus.DescribeBlock): Circus.TestEntry[] =>
  block.children.flatMap((child) => (child.type === 'test' ? [child] : testsUnder(child)));

export function titlesOf(block: Circus.TestEntry | Circus.DescribeBlock): string[] {
  const titles: string[] = [];
  for (let at = block; at.parent; at = at.parent) titles.push(at.name);
  return titles.reverse();
}

/** For a debug run: a test that is paused at a breakpoint would otherwise time out. */
export function liftTimeouts(state: Circus.State, block = state.rootDescribeBlock): void {
  state.testTimeout = LONGEST_TIMER_MS;
  for (const hook of block.hooks) hook.timeout = undefined;
  for (const child of block.children) {
    if (child.type === 'test') child.timeout = undefined;
    else liftTimeouts(state, child);
  }
}
