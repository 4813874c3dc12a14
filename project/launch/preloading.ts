/** Makes whichever Jest starts beneath a command load our preload (session/config/preload.ts). */
import { existsSync, mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { basename, join } from 'node:path';
import { LAUNCH_FOLDER, launchPaths, PRELOAD_OPTION, type LaunchOptions } from '../../common/launch-folder';
import { NO_SIDE_EFFECTS } from '../scripts/script-command';
import { findOnPath, quote } from '../scripts/shell';

export class Preloading {
  readonly folder = mkdtempSync(join(tmpdir(), 'jest-tether-'));
  readonly #option: string;

  /** `bundles` is the folder of preload.cjs. */
  constructor(bundles: string, options: LaunchOptions) {
    this.#option = `--require ${JSON.stringify(join(bundles, 'preload.cjs'))}`;
    writeFileSync(launchPaths(this.folder).options, JSON.stringify(options));
  }

  get hasJestStarted(): boolean {
    return existsSync(launchPaths(this.folder).started);
  }

  /**
   * Returns the environment to start the command in. If `owner` is given, its Jest runs tests only when it is asked to.
   */
  environment(env: NodeJS.ProcessEnv, owner?: string): NodeJS.ProcessEnv {
    return {
      ...NO_SIDE_EFFECTS,
      ...env,
      NODE_OPTIONS: `${this.#option} ${env.NODE_OPTIONS ?? ''}`.trim(),
      JEST_TETHER: 'on',
      JEST_TETHER_OWNER: owner,
      [LAUNCH_FOLDER]: this.folder,
      [PRELOAD_OPTION]: this.#option,
    };
  }

  /**
   * Writes the shims: small programs that come first on the PATH and restore our variables. They are needed because a
   * shell script may replace NODE_OPTIONS or clear the environment.
   */
  writeShims(env: NodeJS.ProcessEnv): void {
    const { bin } = launchPaths(this.folder);
    mkdirSync(bin);
    if (process.platform !== 'win32')
      return writeFileSync(join(bin, 'node'), this.#nodeShim(env), { mode: 0o700 });
    // A batch file does not continue after it has run another batch file, so node.exe cannot be replaced by a shim.
    for (const program of ['jest', 'npx', 'npm', 'yarn', 'pnpm']) {
      if (!/\.cmd$/i.test(findOnPath(program, env) ?? '')) continue;
      const lines = [
        // The option is in a variable, because cmd.exe reads a batch file in the console's code page.
        `@set NODE_OPTIONS=%${PRELOAD_OPTION}% %NODE_OPTIONS%`,
        `@set "PATH=%PATH:${basename(this.folder)}=none%"`,
        `@${program} %*`,
      ];
      writeFileSync(join(bin, `${program}.cmd`), lines.join('\r\n'));
    }
  }

  dispose(): void {
    try {
      rmSync(this.folder, { recursive: true, force: true, maxRetries: 3 });
    } catch {
      // On Windows, a process that outlived the command may still hold a file in the folder.
    }
  }

  #nodeShim(env: NodeJS.ProcessEnv): string {
    const word = (text: string) => quote(text, 'posix');
    const [option, entry] = [`"$${PRELOAD_OPTION}"`, word(`${launchPaths(this.folder).bin}:`)];
    const tetherVariables = Object.entries(env).filter(
      ([name, value]) => /^JEST_TETHER\w*$/.test(name) && value,
    );
    return [
      '#!/bin/sh',
      ...tetherVariables.map(([name, value = '']) => `export ${name}=${word(value)}`),
      `case $NODE_OPTIONS in *${option}*) ;; *) export NODE_OPTIONS=${option}" $NODE_OPTIONS" ;; esac`,
      // The shim takes itself off the PATH, because a version manager's `node` may search the PATH and run the shim
      // again.
      `entry=${entry}; rest=$PATH:`,
      'while case $rest in *"$entry"*) true ;; *) false ;; esac; do rest=${rest%%"$entry"*}${rest#*"$entry"}; done',
      'PATH=${rest%:} exec node "$@"',
      '',
    ].join('\n');
  }
}
