/** Takes a package script apart into steps that can each run by themselves, following it into the scripts that it runs. */
import { resolve } from 'node:path';
import { manifestIn, scriptOf } from '../package-json';
import { scriptDialect } from '../package-manager';
import { scriptsRunBy } from './script-calls';
import { inNewShell } from './shell';
import { ASSIGNMENT, commandsOf, unquote, type SimpleCommand, type Dialect } from './shell-syntax';

/** One command of a script, after those that prepare the shell for it. */
export interface ScriptStep {
  /** Shell text, as written but for redirections and NODE_OPTIONS. */
  text: string;
  /** What the script assigns to NODE_OPTIONS, as written. Left in the text, it would drop a preload or a debugger. */
  nodeOptions?: string;
}

export interface Step extends ScriptStep {
  /** The command's own, without quotes. */
  words: string[];
  /** The names of the scripts that lead to it, outermost first. */
  via: string[];
  /** Where it runs, after any `cd`. */
  folder: string;
  /** What follows it, such as `&&`. */
  separator: string;
}

export interface ScriptContext {
  folder: string;
  scripts: Record<string, string>;
  dialect: Dialect;
}

/** The commands of each shell that change it for those that follow. */
const PREPARATION = {
  posix: /^(cd|pushd|popd|export|set|unset|\.|source|eval|umask|ulimit|declare|readonly|alias|nvm)(\s|$)/,
  cmd: /^((cd|chdir|pushd|popd|set|path|chcp)\s|call\s.*\.(bat|cmd)\b)/i,
};
const NODE_OPTIONS = /^(["']?)NODE_OPTIONS=/;
/** A value with another variable or a command in it can be worked out only where it stands. */
const NEEDS_SHELL = /`|\$(?!\{?NODE_OPTIONS\b)/;

export function scriptContext(folder: string): ScriptContext {
  const manifest = manifestIn(folder);
  const names = Object.keys(manifest.scripts ?? {});
  const scripts = Object.fromEntries(names.map((name) => [name, scriptOf(manifest, name)]));
  return { folder, scripts, dialect: scriptDialect(folder) };
}

/** The steps of the named script, between those of its `pre` and `post` hooks. */
export function stepsOfScript(name: string, context: ScriptContext): Step[] {
  const names = [`pre${name}`, name, `post${name}`];
  // Scripts may call each other in a circle.
  const scripts = Object.fromEntries(
    Object.entries(context.scripts).filter(([each]) => !names.includes(each)),
  );
  return names.flatMap((script) =>
    stepsOf(Object.hasOwn(context.scripts, script) ? (context.scripts[script] ?? '') : '', {
      ...context,
      scripts,
    }).map((step) => ({ ...step, via: [script, ...step.via] })),
  );
}

export function stepsOf(text: string, context: ScriptContext): Step[] {
  const commands = commandsOf(text, context.dialect);
  const steps: Step[] = [];
  let preparation = '';
  let exported: string | undefined;
  for (const [index, command] of commands.entries()) {
    const prepares = isPreparation(commands, index, context.dialect);
    const { words, nodeOptions } = withoutNodeOptions(command, prepares, context.dialect);
    if (prepares) {
      exported = nodeOptions ?? exported;
      const rest = nodeOptions === undefined ? command.text : words.join(' ');
      if (!/^(export|set)?$/i.test(rest)) preparation += `${rest}${command.separator} `;
      // In another folder, `npm run` means another package's scripts.
      if (/^(cd|chdir|pushd)$/i.test(words[0] ?? '')) {
        const folder = resolve(context.folder, unquote(words.at(-1) ?? '', context.dialect));
        context = { ...context, folder, scripts: {} };
      }
      continue;
    }
    const own = stepsOfCommand(words, context);
    for (const step of own) {
      steps.push({
        ...step,
        text: preparation + step.text,
        nodeOptions: step.nodeOptions ?? nodeOptions ?? exported,
        separator: (step === own.at(-1) ? command.separator : step.separator) || '&&',
      });
    }
  }
  return steps;
}

function isPreparation(commands: SimpleCommand[], index: number, dialect: Dialect): boolean {
  const [command, next] = [commands[index], commands[index + 1]];
  if (!command || !next) return false;
  const changesShell = ({ text, words }: SimpleCommand) =>
    PREPARATION[dialect].test(text) || words.every((word) => ASSIGNMENT.test(word));
  const before = commands[index - 1];
  // As in `[ -f .env ] && . ./.env`, and in `cd app || exit 1`.
  const isCondition = /^(\[\[?|test)\s/.test(command.text) && changesShell(next);
  const isFallback = before?.separator === '||' && changesShell(before);
  return changesShell(command) || isCondition || isFallback;
}

function withoutNodeOptions(
  { text, words }: SimpleCommand,
  prepares: boolean,
  dialect: Dialect,
): { words: string[]; nodeOptions?: string } {
  // For cmd.exe, the value is the rest of the command.
  const set = dialect === 'cmd' && /^set\s+("?)NODE_OPTIONS=(.*)$/is.exec(text);
  if (set) return { words: [], nodeOptions: `${set[1]}${set[2]}` };
  const assignment = words.findLast((word, index) => {
    const match = NODE_OPTIONS.exec(word);
    // A quoted word at the end, or after `-c`, is a script for another shell.
    const isScript = match?.[1] && !prepares && (index === words.length - 1 || words[index - 1] === '-c');
    return match && !isScript;
  });
  if (!assignment || NEEDS_SHELL.test(assignment)) return { words };
  return {
    words: words.filter((word) => word !== assignment),
    nodeOptions: assignment.replace('NODE_OPTIONS=', ''),
  };
}

function stepsOfCommand(words: string[], context: ScriptContext): Step[] {
  const [first] = words;
  if (first === undefined) return [];
  if (words.length === 1 && /^\(.*\)$/s.test(first)) return stepsOf(first.slice(1, -1), context);
  const values = words.map((word) => unquote(word, context.dialect));
  const call = scriptsRunBy(words, values, context.scripts);
  if (!call)
    return [{ text: words.join(' '), words: values, via: [], folder: context.folder, separator: '' }];

  return call.names.flatMap((name) => {
    const scripts = { ...context.scripts, [name]: [context.scripts[name], ...call.flags].join(' ') };
    return stepsOfScript(name, { ...context, scripts }).map((step) => ({
      ...step,
      text: withPrefix(call.prefix, step.text, context.dialect),
    }));
  });
}

/** `prefix` is such as `TZ=UTC` or `dotenv --`. It must reach the whole step, and the variables that the step expands. */
function withPrefix(prefix: string[], text: string, dialect: Dialect): string {
  const isSimple = !ASSIGNMENT.test(text) && !/[$%`;&|]/.test(text);
  return [...prefix, prefix.length === 0 || isSimple ? text : inNewShell(text, dialect)].join(' ');
}

/** One step that runs the chosen ones in turn. What the script does between two neighbours is kept. */
export function joinSteps(chosen: Step[], all: Step[], dialect: Dialect): ScriptStep {
  const texts = chosen.map((step, index) => {
    const next = chosen[index + 1];
    if (!next) return step.text;
    const separator = all[all.indexOf(step) + 1] === next ? step.separator : '&&';
    // Each step repeats its preparation, and a `cd` must not happen twice.
    const isPrepared = commandsOf(step.text, dialect).length > 1;
    return `${isPrepared ? inNewShell(step.text, dialect) : step.text} ${separator}`;
  });
  const nodeOptions = chosen.findLast((step) => step.nodeOptions !== undefined)?.nodeOptions;
  return { text: texts.join(' '), nodeOptions };
}
