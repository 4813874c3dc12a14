/** Finds the part of a package script that starts Jest, so that its flags are kept and its other steps are not run. */
import { resolve } from 'node:path';
import { parse } from 'shell-quote';
import { orderBy } from './order-by';
import { manifestIn, readText, scriptOf } from './package-json';

/** One command of a script, after those that prepare the shell for it. */
export interface ScriptStep {
  /** Shell text, as written but for NODE_OPTIONS, that accepts appended flags. */
  text: string;
  /** What the script assigns to NODE_OPTIONS, as written. Left in the text, it would drop a preload or a debugger. */
  nodeOptions?: string;
}

export interface JestCall extends ScriptStep {
  /** The words that follow the program, without their quotes. */
  args: string[];
}

export interface ScriptContext {
  scripts: Record<string, string>;
  /** Whether a file that a script hands to `node` starts Jest, as that of an ejected Create React App does. */
  startsJest(file: string): boolean;
}

// shell-quote gives no offsets, and quoting its words anew would lose `$(...)` and Windows paths.
const TOKEN = /(?:\$\([^)]*\)|\\.|"(?:\\.|[^"\\])*"|'[^']*'|[^\s"'\\;&|])+|[;&|\n]+/gs;
const SEPARATOR = /^[;&|\n]/;
const REDIRECTION = /^\d*[<>]/;
const NODE_OPTIONS = /^["']?NODE_OPTIONS=/;
const JEST = /(^|[\\/])jest(\.js|\.cmd)?$/;
const TEST_WRAPPER = /^(react-scripts|craco|react-app-rewired|rescripts)$/;
/** Steps that prepare the shell for a later one. */
const PREPARATION = new Set(['cd', 'export', 'set', '.']);
/** Programs that do not start Jest, though their arguments may name it. */
const OTHER_JOB = new Set(['echo', 'exit', 'true', 'rm', 'rimraf', 'mkdir', 'cp', 'eslint', 'prettier']);
const NOT_A_RUN = /^--(clear-?cache|show-?config|list-?tests|version|init|inspect-brk)\b/i;

export function scriptContext(folder: string): ScriptContext {
  const manifest = manifestIn(folder);
  return {
    scripts: Object.fromEntries(
      Object.keys(manifest.scripts ?? {}).map((name) => [name, scriptOf(manifest, name)]),
    ),
    startsJest: (file) => /(require\(|from )['"]jest(-cli)?['"]/.test(readText(resolve(folder, file))),
  };
}

/** The value of one shell word. Without `env`, its variables stay as written. */
export function unquote(word: string, env?: NodeJS.ProcessEnv): string {
  const lookUp = (name: string) => (env ? (env[name] ?? '') : `$${name}`);
  try {
    return parse(word, lookUp, { escape: process.platform === 'win32' ? '^' : '\\' })
      .map((part) => (typeof part === 'string' ? part : 'pattern' in part ? part.pattern : ''))
      .join(' ');
  } catch {
    // The parser does not know this substitution, so the word is left for the shell.
    return word;
  }
}

function commandsOf(text: string): string[][] {
  const commands: string[][] = [[]];
  for (const token of text.match(TOKEN) ?? []) {
    if (SEPARATOR.test(token)) commands.push([]);
    else commands.at(-1)?.push(token);
  }
  return commands.map((words) => {
    const redirection = words.findIndex((word) => REDIRECTION.test(word));
    return redirection < 0 ? words : words.slice(0, redirection);
  });
}

/** The words of a step with `npm run NAME` and its like replaced by that script's own text. */
function expandScript(
  words: string[],
  scripts: Record<string, string>,
): { name: string; text: string } | undefined {
  const at = words.findIndex((word) => /^(npm|pnpm|yarn|bun)$/.test(word));
  if (at < 0) return undefined;
  const rest = words.slice(at + 1).filter((word) => !/^(--|-s|--silent)$/.test(word));
  const [word = '', ...flags] = /^run(-script)?$/.test(rest[0] ?? '') ? rest.slice(1) : rest;
  const name = word === 't' ? 'test' : unquote(word);
  // These pick another package, whose scripts are not the ones at hand.
  if (flags.some((flag) => /^(--workspaces?|-ws|--prefix|--recursive|-r)(=|$)/.test(flag))) return undefined;
  if (!Object.hasOwn(scripts, name)) return undefined;
  return { name, text: [...words.slice(0, at), scripts[name], ...flags].join(' ') };
}

export const neverStartsJest = (words: string[]): boolean =>
  OTHER_JOB.has(words[0] ?? '') || words.some((word) => NOT_A_RUN.test(word));

/** What the step passes to Jest. Undefined where it cannot be seen to start Jest. */
function argsOfJest(values: string[], context: ScriptContext): string[] | undefined {
  if (neverStartsJest(values)) return undefined;
  const at = values.findIndex(
    (value, i) =>
      (JEST.test(value) && !value.includes('=')) ||
      (value === 'test' && TEST_WRAPPER.test(values[i - 1] ?? '')) ||
      (values.slice(0, i).includes('node') && /\.[cm]?js$/.test(value) && context.startsJest(value)),
  );
  return at < 0 ? undefined : values.slice(at + 1);
}

/** The steps of a script in order, followed through each `npm run`. `words` are a step's own, without quotes. */
export function stepsOf(text: string, scripts: Record<string, string>): (ScriptStep & { words: string[] })[] {
  const preparation: string[] = [];
  let exported: string | undefined;
  return commandsOf(text).flatMap((command) => {
    const assigned = command.findLast((word) => NODE_OPTIONS.test(word))?.replace('NODE_OPTIONS=', '');
    const words = command.filter((word) => !NODE_OPTIONS.test(word));
    if (PREPARATION.has(words[0] ?? '')) {
      exported = assigned ?? exported;
      if (words.length > 1) preparation.push(words.join(' '));
      return [];
    }
    return stepsOfCommand(words, scripts).map((step) => ({
      words: step.words,
      text: [...preparation, step.text].join(' && '),
      nodeOptions: step.nodeOptions ?? assigned ?? exported,
    }));
  });
}

function stepsOfCommand(words: string[], scripts: Record<string, string>): ReturnType<typeof stepsOf> {
  if (words.length === 0) return [];
  const script = expandScript(words, scripts);
  if (!script) return [{ text: words.join(' '), words: words.map((word) => unquote(word)) }];
  // Scripts may call each other in a circle.
  const others = Object.entries(scripts).filter(([name]) => name !== script.name);
  return stepsOf(script.text, Object.fromEntries(others));
}

export function findJestCall(script: string, context: ScriptContext): JestCall | undefined {
  for (const { words, ...step } of stepsOf(script, context.scripts)) {
    const args = argsOfJest(words, context);
    if (args) return { ...step, args };
  }
  return undefined;
}

/** `test` first, then those for unit tests, then the shortest names, which tend to have the fewest extras. */
export const byLikeliestScript = orderBy<string>(
  (name) => name !== 'test',
  (name) => !name.includes('unit'),
  (name) => !/test|jest/.test(name),
  (name) => name.length,
);

/** The scripts of the folder's package.json that start Jest, by name. */
export function jestCallsIn(folder: string): Map<string, JestCall> {
  const context = scriptContext(folder);
  return new Map(
    Object.entries(context.scripts).flatMap(([name, text]) => {
      const call = findJestCall(text, context);
      return call ? [[name, call]] : [];
    }),
  );
}

/** The value of a flag under any of its names, as written. */
export function flagValue({ args }: JestCall, ...names: string[]): string | undefined {
  const at = args.findIndex((arg) => names.some((name) => arg === name || arg.startsWith(`${name}=`)));
  const flag = args[at];
  return flag?.includes('=') ? flag.slice(flag.indexOf('=') + 1) : flag && args[at + 1];
}
