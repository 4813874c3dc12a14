/** Splits a package script into steps that can each run by themselves, and follows it into the scripts that it runs. */
import { resolve } from 'node:path';
import { manifestIn } from '../../common/manifest';
import { scriptOf } from '../package-json';
import { scriptDialect } from '../package-manager';
import { scriptsRunBy } from './script-calls';
import { inNewShell } from './shell';
import { ASSIGNMENT, commandsOf, unquote, type SimpleCommand, type Dialect } from './shell-syntax';

/** One command of a script, preceded by the commands that prepare the shell for it, such as `cd` and `export`. */
export interface ScriptStep {
  /** The shell text as it was written, but without redirections and the assignment to NODE_OPTIONS. */
  text: string;
  /**
   * The value that the script assigns to NODE_OPTIONS, as written. It is kept out of `text`, where it would drop a
   * preload or a debugger.
   */
  nodeOptions?: string;
}

export interface Step extends ScriptStep {
  /** The words of the command itself, without its preparation and without quotes. */
  words: string[];
  /** The names of the scripts that lead to this step, outermost first. */
  via: string[];
  /** The folder in which the step runs, after any `cd`. */
  folder: string;
  /** The separator that follows the step, such as `&&`. */
  separator: string;
}

export interface ScriptContext {
  folder: string;
  scripts: Record<string, string>;
  dialect: Dialect;
}

/** For each dialect, the commands that change the state of the shell for the commands that follow. */
const PREPARATION = {
  posix: /^(cd|pushd|popd|export|set|unset|\.|source|eval|umask|ulimit|declare|readonly|alias|nvm)(\s|$)/,
  cmd: /^((cd|chdir|pushd|popd|set|path|chcp)\s|call\s.*\.(bat|cmd)\b)/i,
};
const NODE_OPTIONS = /^(["']?)NODE_OPTIONS=/;
/** Matches a value that holds another variable or a command. Only the shell can work such a value out, in its place. */
const NEEDS_SHELL = /`|\$(?!\{?NODE_OPTIONS\b)/;

export function scriptContext(folder: string): ScriptContext {
  const manifest = manifestIn(folder);
  const names = Object.keys(manifest.scripts ?? {});
  const scripts = Object.fromEntries(names.map((name) => [name, scriptOf(manifest, name)]));
  return { folder, scripts, dialect: scriptDialect(folder) };
}

/** Returns the steps of the named script, between the steps of its `pre` and `post` hooks. */
export function stepsOfScript(name: string, context: ScriptContext): Step[] {
  const names = [`pre${name}`, name, `post${name}`];
  // Scripts may call each other in a circle, so these three are not followed a second time.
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
  let exportedNodeOptions: string | undefined;
  for (const [index, command] of commands.entries()) {
    const prepares = isPreparation(commands, index, context.dialect);
    const { words, nodeOptions } = withoutNodeOptions(command, prepares, context.dialect);
    if (prepares) {
      exportedNodeOptions = nodeOptions ?? exportedNodeOptions;
      const rest = nodeOptions === undefined ? command.text : words.join(' ');
      if (!/^(export|set)?$/i.test(rest)) preparation += `${rest}${command.separator} `;
      // In another folder, `npm run` means another package's scripts.
      if (/^(cd|chdir|pushd)$/i.test(words[0] ?? '')) {
        const folder = resolve(context.folder, unquote(words.at(-1) ?? '', context.dialect));
        context = { ...context, folder, scripts: {} };
      }
      continue;
    }
    const commandSteps = stepsOfCommand(words, context);
    for (const step of commandSteps) {
      steps.push({
        ...step,
        text: preparation + step.text,
        nodeOptions: step.nodeOptions ?? nodeOptions ?? exportedNodeOptions,
        separator: (step === commandSteps.at(-1) ? command.separator : step.separator) || '&&',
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
  const previous = commands[index - 1];
  // A condition or a fallback belongs to the preparation too, as in `[ -f .env ] && . ./.env` and `cd app || exit 1`.
  const isCondition = /^(\[\[?|test)\s/.test(command.text) && changesShell(next);
  const isFallback = previous?.separator === '||' && changesShell(previous);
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

/**
 * Puts a prefix such as `TZ=UTC` or `dotenv --` before a step. The prefix must apply to the whole step, including the
 * variables that the step expands, so a step that is not simple runs in a new shell.
 */
function withPrefix(prefix: string[], text: string, dialect: Dialect): string {
  const isSimple = !ASSIGNMENT.test(text) && !/[$%`;&|]/.test(text);
  return [...prefix, prefix.length === 0 || isSimple ? text : inNewShell(text, dialect)].join(' ');
}

/**
 * Joins the chosen steps into one that runs them in turn. Steps that were neighbours in the script keep their
 * separator.
 */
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
