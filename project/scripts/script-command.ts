/** Runs one step of a package script as its package manager would, without the script's hooks and other steps. */
import { existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { pathVariable } from '../../common/environment';
import { ancestorsOf, findUp } from '../../common/folders';
import { manifestIn } from '../../common/manifest';
import { realPath } from '../../protocol/paths';
import { TetherError } from '../../protocol/tether-error';
import { dependsOn, plugAndPlayRoot, scriptOf } from '../package-json';
import {
  hasYarnShell,
  npmSetting,
  packageManagerOf,
  pinnedYarn,
  scriptDialect,
  scriptShell,
} from '../package-manager';
import type { ScriptStep } from './script-steps';
import { environmentWith, findOnPath, kindOf, quote, type Shell } from './shell';
import { ASSIGNMENT, commandsOf, unquote } from './shell-syntax';

export interface ShellCommand {
  text: string;
  shell: Shell;
  cwd: string;
  /** The whole environment. It holds the script's NODE_OPTIONS, so that a preload or a debugger can add to them. */
  env: NodeJS.ProcessEnv;
  /** The names in `env` whose assignments were taken out of the text. */
  assigned: string[];
}

export interface ScriptOptions {
  cwd: string;
  /** The script's name. */
  script?: string;
  /** The environment to start from. */
  env: NodeJS.ProcessEnv;
  /** The user's own variables, which override those of a shell's profile. */
  extraEnv?: Record<string, string>;
  /** The shell that is asked for its PATH. */
  shell?: Shell;
}

/** The variables that Nx gives its Jest tasks, so that a `jest.config.ts` loads under any tsconfig. */
const NX_VARIABLES = {
  TS_NODE_COMPILER_OPTIONS: '{"moduleResolution":"node10","module":"commonjs","customConditions":null}',
};

/** Without these variables, Nx's daemon would outlive the command, and Corepack would edit package.json. */
export const NO_SIDE_EFFECTS = { NX_DAEMON: 'false', COREPACK_ENABLE_AUTO_PIN: '0' };

/** The environment that a package manager gives a script, with Node and the program of `text` on its PATH. */
export async function scriptEnvironment(text: string, options: ScriptOptions): Promise<NodeJS.ProcessEnv> {
  const { cwd, script = 'test' } = options;
  const manager = /^(npm|npx|pnpm|yarn)\b/.exec(text)?.[0];
  const env: NodeJS.ProcessEnv = {
    ...(await environmentWith(manager ? ['node', manager] : ['node'], options)),
    ...(findUp(cwd, 'nx.json') && NX_VARIABLES),
    ...options.extraEnv,
  };
  const { name, version, config } = manifestIn(cwd);
  // A package that was opened through a link still has its tools above its real folder.
  const bins = ancestorsOf(realPath(cwd)).map((folder) => join(folder, 'node_modules', '.bin'));
  return {
    ...env,
    [pathVariable(env)]: [...bins.filter(existsSync), env[pathVariable(env)]].join(delimiter),
    INIT_CWD: cwd,
    npm_lifecycle_event: script,
    npm_package_json: join(cwd, 'package.json'),
    npm_package_name: name,
    npm_package_version: version,
    ...Object.fromEntries(
      Object.entries(config ?? {}).map(([key, value]) => [`npm_package_config_${key}`, value]),
    ),
    // The editor sets this for itself. It would turn an Electron that a test starts into plain Node.
    ELECTRON_RUN_AS_NODE: undefined,
  };
}

export async function stepCommand(step: ScriptStep, options: ScriptOptions): Promise<ShellCommand> {
  const { cwd } = options;
  const shell = scriptShell(cwd, options.env);
  const isCmd = kindOf(shell) === 'cmd';
  const { assignments, rest } = isCmd ? takeAssignments(step.text) : { assignments: [], rest: step.text };
  // Under Plug'n'Play there is no node_modules/.bin: only Yarn can start a package's program.
  const needsYarn =
    (plugAndPlayRoot(cwd) !== undefined && !rest.startsWith('yarn ')) ||
    (isCmd && hasYarnShell(cwd) && /['$;(=]/.test(rest.replace(/ -\S+=/g, '')));
  const pinned = needsYarn ? await pinnedYarn(cwd) : undefined;
  const env = await scriptEnvironment(needsYarn && !pinned ? 'yarn' : rest, options);
  env.NODE_OPTIONS = npmSetting('node-options', cwd, env) ?? env.NODE_OPTIONS;
  if (step.nodeOptions !== undefined) {
    // cross-env takes a POSIX shell's quotes and variables on Windows too.
    const dialect = /['$]/.test(step.nodeOptions) ? 'posix' : scriptDialect(cwd);
    env.NODE_OPTIONS = unquote(step.nodeOptions, dialect, env).trim();
  }
  const assigned = assignments.map((word) => {
    const name = word.slice(0, word.indexOf('='));
    env[name] = unquote(word.slice(name.length + 1), 'posix', env);
    return name;
  });
  if (step.nodeOptions !== undefined) assigned.push('NODE_OPTIONS');

  const yarn = pinned && !findOnPath('yarn', env) ? `node ${quote(pinned, kindOf(shell))}` : 'yarn';
  const text = needsYarn ? `${yarn} ${yarnArguments(rest, cwd, shell)}` : rest;
  checkInstalled(text, cwd, env);
  return { text, shell, cwd, env, assigned };
}

/** Splits off the leading `NAME=value` words, because cmd.exe would treat them as a program's name. */
function takeAssignments(text: string): { assignments: string[]; rest: string } {
  const { words = [] } = commandsOf(text, 'posix')[0] ?? {};
  const assignments = words.slice(
    0,
    words.findIndex((word) => !ASSIGNMENT.test(word)),
  );
  return { assignments, rest: assignments.reduce((rest, word) => rest.slice(word.length).trimStart(), text) };
}

function yarnArguments(text: string, cwd: string, shell: Shell): string {
  if (!/^jest( [^'$]*)?$/.test(text)) return `exec ${quote(text, kindOf(shell))}`;
  const manifest = manifestIn(cwd);
  if (!dependsOn(manifest, 'jest')) return `run --top-level --binaries-only ${text}`;
  return scriptOf(manifest, 'jest') ? `run --binaries-only ${text}` : text;
}

/** Whether a program comes with the machine, rather than with the project's packages. */
export const isSystemProgram = (program: string): boolean => /^(node|npm|npx|pnpm|yarn|bun)$/.test(program);

/** The error for a program that is not installed. The editor adds the remedies that its settings offer. */
export class ProgramMissing extends TetherError {
  constructor(
    readonly program: string,
    cwd: string,
  ) {
    super(
      isSystemProgram(program)
        ? `${program} is not on the PATH. Install it.`
        : `${program} is not installed in ${cwd}. Run "${packageManagerOf(cwd)} install" there.`,
    );
  }
}

/**
 * Throws if Node or the command's program is missing. The program is checked only for a single plain command, because
 * in any other text the first word may be built into the shell.
 */
function checkInstalled(text: string, cwd: string, env: NodeJS.ProcessEnv): void {
  const program = /^[a-z][\w-]*(?=( [^;&|\n]*)?$)/.exec(text)?.[0];
  const isBuiltIn = /^(exec|command|time|eval|call|if|for)$/.test(program ?? '');
  const missing = ['node', isBuiltIn ? undefined : program].find((name) => name && !findOnPath(name, env));
  const isInFolder = process.platform === 'win32' && missing && findOnPath(join(cwd, missing), env);
  if (missing && !isInFolder) throw new ProgramMissing(missing, cwd);
}
