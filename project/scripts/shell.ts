/** Runs text in a shell, and asks the user's own shell for its environment. */
import { spawn } from 'node:child_process';
import { randomUUID } from 'node:crypto';
import { win32 } from 'node:path';
import which from 'which';
import { pathVariable } from '../../common/environment';
import { isNetworkPath } from '../../protocol/paths';
import { TetherError } from '../../protocol/tether-error';
import type { Dialect } from './shell-syntax';

export interface Shell {
  path: string;
  args: string[];
}

const WINDOWS = process.platform === 'win32';
/** A shell's profile may wait for input that never comes. */
const PROFILE_LIMIT_MS = 15_000;
const LONGEST_CMD_LINE = 8191;

/** The shell that npm runs scripts in, unless its `script-shell` names another. */
export const systemShell = (): Shell => ({
  path: WINDOWS ? (process.env.ComSpec ?? 'cmd.exe') : '/bin/sh',
  args: [],
});

export function kindOf(shell: Shell): Dialect | 'powershell' {
  const name = win32.basename(shell.path.toLowerCase(), '.exe');
  return name === 'cmd' ? 'cmd' : name === 'powershell' || name === 'pwsh' ? 'powershell' : 'posix';
}

/** Quotes text so that a shell reads it as a single word. All quoting for shells is done here. */
export function quote(word: string, kind = kindOf(systemShell())): string {
  if (/^[\w./:=-]+$/.test(word)) return word;
  if (kind !== 'cmd') return `'${word.replaceAll("'", kind === 'powershell' ? "''" : `'\\''`)}'`;
  // The program treats backslashes before a quote as escapes, and cmd.exe expands `%NAME%` even within quotes.
  const inQuotes = (part: string) => `"${part.replace(/\\+(?="|$)/g, '$&$&').replaceAll('"', '""')}"`;
  return word.split('%').map(inQuotes).join('^%');
}

/** Returns a command that runs `text` in a new shell, so that its `cd` and its variables do not affect later commands. */
export const inNewShell = (text: string, dialect: Dialect): string =>
  dialect === 'cmd' ? `cmd /d /s /c "${text}"` : `sh -c ${quote(text, 'posix')}`;

export interface Invocation {
  file: string;
  args: string[];
  windowsVerbatimArguments?: boolean;
}

export function inShell(shell: Shell, text: string, cwd: string): Invocation {
  const kind = kindOf(shell);
  const tail = { cmd: ['/d', '/s', '/c', `"${text}"`], powershell: ['-Command', text], posix: ['-c', text] };
  const args = [...shell.args, ...tail[kind]];
  if (kind === 'cmd') checkCmdCanRun([shell.path, ...args].join(' '), cwd);
  return { file: shell.path, args, windowsVerbatimArguments: kind === 'cmd' };
}

function checkCmdCanRun(line: string, cwd: string): void {
  // In a network folder, cmd.exe would run the command in the Windows folder instead.
  if (isNetworkPath(cwd)) {
    throw new TetherError(
      `cmd.exe cannot run a script in the network folder ${cwd}. Map that to a drive letter and open it there, or for a folder of WSL, open it in WSL.`,
    );
  }
  if (line.length > LONGEST_CMD_LINE) {
    throw new TetherError(
      `The command has ${line.length} characters, and cmd.exe takes ${LONGEST_CMD_LINE} at most. Move some of its options into the Jest config.`,
    );
  }
}

export const findOnPath = (program: string, env: NodeJS.ProcessEnv): string | undefined =>
  which.sync(program, { path: env[pathVariable(env)] ?? '', nothrow: true }) ?? undefined;

/** Returns the environment that the shell's profile makes in `cwd`. Version managers choose their Node by that folder. */
function profileEnvironment(
  shell: Shell,
  cwd: string,
  env: NodeJS.ProcessEnv,
): Promise<NodeJS.ProcessEnv | undefined> {
  const delimiter = randomUUID();
  const script = `"${delimiter}" + JSON.stringify(process.env) + "${delimiter}"`;
  const words = [process.execPath, '-p', script].map((word) => quote(word, kindOf(shell)));
  const { file, args } = inShell(shell, words.join(' '), cwd);
  return new Promise((resolve) => {
    // The shell is detached, because an interactive shell would otherwise take over the editor's terminal.
    const child = spawn(file, args, {
      cwd,
      env: { ...env, ELECTRON_RUN_AS_NODE: '1' },
      stdio: ['ignore', 'pipe', 'ignore'],
      detached: true,
      timeout: PROFILE_LIMIT_MS,
      killSignal: 'SIGKILL',
    });
    let output = '';
    child.stdout.setEncoding('utf8').on('data', (chunk: string) => {
      const [, json, end] = (output += chunk).split(delimiter);
      if (json && end !== undefined) resolve(JSON.parse(json) as NodeJS.ProcessEnv);
    });
    child.on('error', () => resolve(undefined));
    child.on('close', () => resolve(undefined));
    // A process that the profile started in the background may hold the pipe open, so that `close` never comes.
    child.on('exit', (code) => code !== 0 && resolve(undefined));
  });
}

/**
 * Returns the editor's environment if `programs` are on its PATH, and otherwise that of the user's interactive shell.
 * If the user's settings give the shell arguments, that shell is always asked for its environment.
 */
export async function environmentWith(
  programs: string[],
  { cwd, env, shell }: { cwd: string; env: NodeJS.ProcessEnv; shell?: Shell },
): Promise<NodeJS.ProcessEnv> {
  if (WINDOWS) return env;
  const suffices = (candidate: NodeJS.ProcessEnv) =>
    programs.every((program) => findOnPath(program, candidate));
  const chosen = (shell?.args.length && (await profileEnvironment(shell, cwd, env))) || env;
  if (suffices(chosen)) return chosen;
  const path = shell?.path ?? env.SHELL ?? '/bin/bash';
  // A login bash reads .bashrc, where nvm installs itself, only if a profile says so.
  for (const args of [['-i', '-l'], ['-i']]) {
    const found = await profileEnvironment({ path, args }, cwd, env);
    if (found && suffices(found)) return found;
  }
  return chosen;
}
