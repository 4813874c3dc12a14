/**
 * Parses a test file into its outline. Babel's parser is large, so load this module only when a file has to be parsed.
 */
import { parse, type ParserPlugin } from '@babel/parser';
import type { Program } from '@babel/types';
import { createContext, Script } from 'node:vm';
import { parserPluginSetsFor } from '../../common/syntax';
import { withoutBom } from '../../common/text';
import { outlineOf } from './declarations';
import type { Outline } from './outline';

/** Babel backtracks on nested type syntax, so parsing a few lines can take exponential time. */
const TIME_LIMIT_MS = 3000;
const sandbox = createContext({});
const callWork = new Script('work()');

interface Parsed {
  program?: Program;
  syntaxErrors: number;
}

/** Returns undefined if the text is too broken to parse. The caller then keeps its previous outline. */
export function parseOutline(text: string, fileName: string): Outline | undefined {
  const source = withoutBom(text);
  sandbox.work = () => {
    const { program, syntaxErrors } = parseTolerantly(source, parserPluginSetsFor(fileName));
    return program && { ...outlineOf(program, source), ...(syntaxErrors > 0 && { syntaxErrors }) };
  };
  try {
    return callWork.runInContext(sandbox, { timeout: TIME_LIMIT_MS }) as Outline | undefined;
  } catch {
    // The parser ran out of time or overflowed the stack.
    return undefined;
  } finally {
    sandbox.work = undefined;
  }
}

function parseTolerantly(source: string, dialects: ParserPlugin[][]): Parsed {
  let furthest = { errorAt: -1, plugins: [] as ParserPlugin[] };
  for (const plugins of dialects) {
    const parsed = attempt(source, plugins);
    if (parsed.program) return parsed;
    if (parsed.errorAt > furthest.errorAt) furthest = { errorAt: parsed.errorAt, plugins };
  }
  for (const repaired of withoutHalfTypedLine(source, furthest.errorAt)) {
    const { program } = attempt(repaired, furthest.plugins);
    if (program) return { program, syntaxErrors: Infinity };
  }
  return { syntaxErrors: Infinity };
}

function attempt(source: string, plugins: ParserPlugin[]): Parsed & { errorAt: number } {
  try {
    const options = { sourceType: 'module', errorRecovery: true, attachComment: false, plugins } as const;
    const { program, errors } = parse(source, options);
    return { program, syntaxErrors: errors?.length ?? 0, errorAt: -1 };
  } catch (error) {
    if ((error as Error).name === 'RangeError') throw error;
    return { syntaxErrors: Infinity, errorAt: (error as { pos?: number }).pos ?? 0 };
  }
}

/**
 * Yields versions of the source without the line that the user is probably typing, which is the line with the error or
 * the one before it. The line is replaced by spaces, so that every position stays the same.
 */
function* withoutHalfTypedLine(source: string, errorAt: number): Generator<string> {
  for (const position of [errorAt, source.slice(0, errorAt).trimEnd().length - 1]) {
    const start =
      Math.max(source.lastIndexOf('\n', position - 1), source.lastIndexOf('\r', position - 1)) + 1;
    const line = /^[^\r\n]*/.exec(source.slice(start))?.[0] ?? '';
    // Blanking a test that has its title and its function would make it vanish while its body is typed.
    if (/\b(describe|test|it)\b.*\(.*(=>|function)/.test(line)) continue;
    yield source.slice(0, start) + ' '.repeat(line.length) + source.slice(start + line.length);
  }
}
