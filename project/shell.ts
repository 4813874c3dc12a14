/** Runs text in a shell, and asks the user's own shell for its environment. */
import { spawn } from 'node:child_process';
import { randomUUID } from 'node:crypto';
import { basename } from 'node:path';
import which from 'which';

export interface Shell {
  path: string;
  args: string[];
}

const WINDOWS = process.platform === 'win32';
/** A profile may wait for input that never comes. */
const PROFILE_LIMIT_MS = 15_000;

/** The shell that npm runs scripts in. */
export const scriptShell = (): Shell => ({
  path: WINDOWS ? (process.env.ComSpec ?? 'cmd.exe') : '/bin/sh',
  args: [],
});

const kindOf = (shell: Shell) => {
  const name = basename(shell.path)
    .toLowerCase()
    .replace(/\.exe$/, '');
  return name === 'cmd' ? 'cmd' : name === 'powershell' || name === 'pwsh' ? 'powershell' : 'posix';
};

export function quote(word: string, shell: Shell): string {
  if (/^[\w./:=-]+$/.test(word)) return word;
  const kind = kindOf(shell);
  if (kind === 'cmd') return `"${word.replaceAll('"', '""')}"`;
  return `'${word.replaceAll("'", kind === 'powershell' ? "''" : `'\\''`)}'`;
}

export interface Invocation {
  file: string;
  args: string[];
  windowsVerbatimArguments?: boolean;
}

export function inShell(shell: Shell, text: string): Invocation {
  const kind = kindOf(shell);
  const tail = { cmd: ['/d', '/s', '/c', `"${text}"`], powershell: ['-Command', text], posix: ['-c', text] };
  return { file: shell.path, args: [...shell.args, ...tail[kind]], windowsVerbatimArguments: kind === 'cmd' };
}

/** Windows spells it `Path`, and a copy of the environment no longer ignores case. */
export const pathKey = (env: NodeJS.ProcessEnv): string =>
  (WINDOWS && Object.keys(env).find((key) => key.toUpperCase() === 'PATH')) || 'PATH';

export const isOnPath = (program: string, env: NodeJS.ProcessEnv): boolean =>
  which.sync(program, { path: env[pathKey(env)] ?? '', nothrow: true }) !== null;

/** The environment that the shell's profile makes in `cwd`, where version managers choose their Node. */
function profileEnvironment(
  shell: Shell,
  cwd: string,
  env: NodeJS.ProcessEnv,
): Promise<NodeJS.ProcessEnv | undefined> {
  const delimiter = randomUUID();
  const script = `"${delimiter}" + JSON.stringify(process.env) + "${delimiter}"`;
  const { file, args } = inShell(shell, `${quote(process.execPath, shell)} -p ${quote(script, shell)}`);
  return new Promise((resolve) => {
    // Detached, because an interactive shell would otherwise take over the editor's terminal.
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
    // What the profile started in the background may hold the pipe open.
    child.on('exit', (code) => code !== 0 && resolve(undefined));
  });
}

/**
 * The editor's environment where that finds `programs`, else that of the user's interactive shell.
 * A shell that the user has given arguments is always asked.
 */
export async function environmentWith(
  programs: string[],
  { cwd, env, shell }: { cwd: string; env: NodeJS.ProcessEnv; shell?: Shell },
): Promise<NodeJS.ProcessEnv> {
  if (WINDOWS) return env;
  const suffices = (candidate: NodeJS.ProcessEnv) =>
    programs.every((program) => isOnPath(program, candidate));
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
