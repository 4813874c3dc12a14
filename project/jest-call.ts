/** Finds the part of a package script that starts Jest, so that its flags are kept and its other steps are not run. */
import { resolve } from 'node:path';
import { parse } from 'shell-quote';
import { manifestIn, readText, scriptOf } from './package-json';

export interface JestCall {
  /** Shell text, as written but for NODE_OPTIONS, that accepts appended flags. */
  text: string;
  /** The words that follow the program, without their quotes. */
  args: string[];
  /** What the script assigns to NODE_OPTIONS, as written. Left in the text, it would drop a preload or a debugger. */
  nodeOptions?: string;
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
/** Programs that take the word `jest` without starting it. */
const MENTIONS_ONLY = new Set(['echo', 'rm', 'rimraf', 'mkdir', 'cp', 'eslint', 'prettier']);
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
    // A substitution that is beyond the parser. The shell will judge it.
    return word;
  }
}

function stepsOf(text: string): string[][] {
  const steps: string[][] = [[]];
  for (const token of text.match(TOKEN) ?? []) {
    if (SEPARATOR.test(token)) steps.push([]);
    else steps.at(-1)?.push(token);
  }
  return steps.map((words) => {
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

function argsOfJest(words: string[], context: ScriptContext): string[] | undefined {
  const values = words.map((word) => unquote(word));
  if (MENTIONS_ONLY.has(values[0] ?? '') || values.some((value) => NOT_A_RUN.test(value))) return undefined;
  const at = values.findIndex(
    (value, i) =>
      (JEST.test(value) && !value.includes('=')) ||
      (value === 'test' && TEST_WRAPPER.test(values[i - 1] ?? '')) ||
      (values.slice(0, i).includes('node') && /\.[cm]?js$/.test(value) && context.startsJest(value)),
  );
  return at < 0 ? undefined : values.slice(at + 1);
}

export function findJestCall(text: string, context: ScriptContext): JestCall | undefined {
  const preparation: string[] = [];
  let nodeOptions: string | undefined;
  for (const step of stepsOf(text)) {
    const assignment = step.findLast((word) => NODE_OPTIONS.test(word))?.replace('NODE_OPTIONS=', '');
    const words = step.filter((word) => !NODE_OPTIONS.test(word));
    if (PREPARATION.has(words[0] ?? '')) {
      nodeOptions = assignment ?? nodeOptions;
      if (words.length > 1) preparation.push(words.join(' '));
      continue;
    }
    const call = callInStep(words, context);
    if (!call) continue;
    return {
      text: [...preparation, call.text].join(' && '),
      args: call.args,
      nodeOptions: call.nodeOptions ?? assignment ?? nodeOptions,
    };
  }
  return undefined;
}

function callInStep(words: string[], context: ScriptContext): JestCall | undefined {
  const script = expandScript(words, context.scripts);
  if (!script) {
    const args = argsOfJest(words, context);
    return args && { text: words.join(' '), args };
  }
  // Scripts may call each other in a circle.
  const scripts = Object.fromEntries(
    Object.entries(context.scripts).filter(([name]) => name !== script.name),
  );
  return findJestCall(script.text, { ...context, scripts });
}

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
