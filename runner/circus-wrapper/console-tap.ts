import { createRequire } from 'node:module';
import { getOrCreate } from '../../common/maps';
import { isSamePath } from '../../protocol/paths';
import { guarded } from '../../session/guard';
import type { ConsoleEntry } from '../../session/results/logs';
import { resolveChain } from '../../session/user-jest';

interface BufferedConsole {
  write: (buffer: ConsoleEntry[], ...rest: unknown[]) => ConsoleEntry[];
}

/** By the path of jest-circus. Resolving @jest/console for each test file would slow a quick run. */
const consoles = new Map<string, BufferedConsole>();

function loadConsole(circusPath: string): BufferedConsole {
  const resolved = resolveChain(circusPath, '@jest/test-result', '@jest/console');
  // Node loads a module once for `c:` and once for `C:`, and Jest's runner uses the first.
  const path = Object.keys(require.cache).find((each) => isSamePath(each, resolved)) ?? resolved;
  return (createRequire(path)(path) as { BufferedConsole: BufferedConsole }).BufferedConsole;
}

/**
 * Reports every console call of the tests, and returns the function that stops it. Jest's buffered and verbose consoles
 * both go through `write`, which cuts the stack at whatever function has that name: the terminal shows no frame of ours.
 */
export function tapConsole(circusPath: string, onEntry: (entry: ConsoleEntry) => void): () => void {
  const target = getOrCreate(consoles, circusPath, () => loadConsole(circusPath));
  const { write } = target;
  target.write = (...args) => {
    const buffer = write(...args);
    const entry = buffer.at(-1);
    if (entry) guarded(() => onEntry(entry));
    return buffer;
  };
  return () => {
    target.write = write;
  };
}
