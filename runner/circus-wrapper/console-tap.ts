import { createRequire } from 'node:module';
import { getOrCreate } from '../../common/maps';
import { isSamePath } from '../../protocol/paths';
import { guarded } from '../../session/guard';
import type { ConsoleEntry } from '../../session/results/logs';
import { resolveChain } from '../../session/user-jest';

interface BufferedConsole {
  write: (buffer: ConsoleEntry[], ...rest: unknown[]) => ConsoleEntry[];
}

/**
 * Jest's BufferedConsole class, by the path of jest-circus. Resolving @jest/console again for each test file would slow
 * a quick run.
 */
const consoles = new Map<string, BufferedConsole>();

function loadConsole(circusPath: string): BufferedConsole {
  const resolved = resolveChain(circusPath, '@jest/test-result', '@jest/console');
  // On Windows, Node loads a module once for `c:` and once for `C:`. Jest's runner uses the copy that was loaded first.
  const path = Object.keys(require.cache).find((each) => isSamePath(each, resolved)) ?? resolved;
  return (createRequire(path)(path) as { BufferedConsole: BufferedConsole }).BufferedConsole;
}

/**
 * Reports every console call of the tests, and returns a function that stops the reporting. Jest's buffered and verbose
 * consoles both call `BufferedConsole.write`. That method cuts the stack at whichever function is installed as `write`,
 * so the terminal shows none of our frames.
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
