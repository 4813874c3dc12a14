/** The one entry to Babel's parser, which is large: load this module only when a file is to be parsed. */
import { parse, type ParserPlugin } from '@babel/parser';
import type { Program } from '@babel/types';
import { createContext, Script } from 'node:vm';
import { outlineOf } from './declarations';
import type { Outline } from './outline';

/** Babel backtracks on nested type syntax, so parsing a few lines can take exponential time. */
const TIME_LIMIT_MS = 3000;
const sandbox = createContext({});
const callWork = new Script('work()');

/** Undefined when the text is too broken to read: the caller keeps the outline that it had. */
export function parseOutline(text: string, fileName: string): Outline | undefined {
  const source = text.replace(/^\uFEFF/, '');
  sandbox.work = () => {
    const program = parseTolerantly(source, dialectsOf(fileName));
    return program && outlineOf(program, source);
  };
  try {
    return callWork.runInContext(sandbox, { timeout: TIME_LIMIT_MS }) as Outline | undefined;
  } catch {
    // Out of time, or out of stack.
    return undefined;
  } finally {
    sandbox.work = undefined;
  }
}

function dialectsOf(fileName: string): ParserPlugin[][] {
  const tsx: ParserPlugin[] = ['typescript', 'jsx'];
  let languages: ParserPlugin[][] = [['flow', 'jsx'], tsx];
  if (/\.[cm]?ts$/i.test(fileName)) languages = [['typescript']];
  if (/\.[cm]?tsx$/i.test(fileName)) languages = [tsx];
  return (['decorators-legacy', 'decorators'] as const).flatMap((decorators) =>
    languages.map((plugins): ParserPlugin[] => [...plugins, decorators, 'decoratorAutoAccessors']),
  );
}

function parseTolerantly(source: string, dialects: ParserPlugin[][]): Program | undefined {
  let furthest = { errorAt: -1, plugins: [] as ParserPlugin[] };
  for (const plugins of dialects) {
    const { program, errorAt } = attempt(source, plugins);
    if (program) return program;
    if (errorAt > furthest.errorAt) furthest = { errorAt, plugins };
  }
  for (const repaired of withoutHalfTypedLine(source, furthest.errorAt)) {
    const { program } = attempt(repaired, furthest.plugins);
    if (program) return program;
  }
  return undefined;
}

function attempt(source: string, plugins: ParserPlugin[]): { program?: Program; errorAt: number } {
  try {
    const options = { sourceType: 'module', errorRecovery: true, attachComment: false, plugins } as const;
    return { program: parse(source, options).program, errorAt: -1 };
  } catch (error) {
    if ((error as Error).name === 'RangeError') throw error;
    return { errorAt: (error as { pos?: number }).pos ?? 0 };
  }
}

/** The line being typed is the one with the error, or the one before it. Blanks keep every position. */
function* withoutHalfTypedLine(source: string, errorAt: number): Generator<string> {
  for (const position of [errorAt, source.slice(0, errorAt).trimEnd().length - 1]) {
    const start = source.lastIndexOf('\n', position - 1) + 1;
    const line = /^.*/.exec(source.slice(start))?.[0] ?? '';
    // Blanking a test that has its title and its function would make it vanish while its body is typed.
    if (/\b(describe|test|it)\b.*\(.*(=>|function)/.test(line)) continue;
    yield source.slice(0, start) + ' '.repeat(line.length) + source.slice(start + line.length);
  }
}
