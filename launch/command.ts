/** Turns a set-up into the command, folder and environment that start its Jest. */
import { existsSync } from 'node:fs';
import { delimiter, join, relative, resolve } from 'node:path';
import { ancestorsOf, findUp } from '../common/folders';
import { TetherError } from '../protocol/tether-error';
import { dependsOn, manifestIn, plugAndPlayRoot, scriptOf, type Manifest } from '../project/package-json';
import { unquote, type JestCall } from '../project/jest-call';
import { packageManagerOf, rcValue } from '../project/package-folder';
import type { Shell } from './setup-settings';
import type { Setup } from './setups';
import { environmentWith, inShell, isOnPath, pathKey, quote, scriptShell, type Invocation } from './shell';

export interface JestCommand {
  /** Shell text that starts Jest and accepts appended flags. */
  text: string;
  shell: Shell;
  cwd: string;
  /** The whole environment. It holds the NODE_OPTIONS of the script, so a preload or a debugger can add to them. */
  env: NodeJS.ProcessEnv;
  /** The text is the user's own, and how it reaches Jest cannot be seen. */
  opaque: boolean;
  dashedFlags: boolean;
}

/** What Nx gives its Jest tasks, so that a `jest.config.ts` loads under any tsconfig. */
const NX_VARIABLES = {
  TS_NODE_COMPILER_OPTIONS: '{"moduleResolution":"node10","module":"commonjs","customConditions":null}',
};

/** What a package manager gives a script. */
function scriptVariables({ cwd, script = 'test' }: Setup, env: NodeJS.ProcessEnv): NodeJS.ProcessEnv {
  const {
    name,
    version,
    config = {},
  } = manifestIn(cwd) as Manifest & { name?: string; config?: Record<string, string> };
  const bins = ancestorsOf(cwd).map((folder) => join(folder, 'node_modules', '.bin'));
  return {
    [pathKey(env)]: [...bins.filter(existsSync), env[pathKey(env)]].join(delimiter),
    INIT_CWD: cwd,
    npm_lifecycle_event: script,
    npm_package_name: name,
    npm_package_version: version,
    ...Object.fromEntries(Object.entries(config).map(([key, value]) => [`npm_package_config_${key}`, value])),
  };
}

/** For a set-up that no script starts. */
export function plainCall({ cwd, config }: Setup): JestCall {
  const flag = config ? ` --config ${quote(relative(cwd, config), scriptShell())}` : '';
  return { text: `jest${flag}`, args: [] };
}

/** Under Plug'n'Play there is no node_modules/.bin: only Yarn can start a package's program. */
function throughYarn(text: string, cwd: string, env: NodeJS.ProcessEnv): string {
  const shell = scriptShell();
  const pinned = rcValue(cwd, '.yarnrc.yml', 'yarnPath');
  const yarn =
    pinned && !isOnPath('yarn', env) ? `node ${quote(resolve(pinned.folder, pinned.value), shell)}` : 'yarn';
  if (!/^jest( |$)/.test(text)) return `${yarn} exec ${quote(text, shell)}`;
  const manifest = manifestIn(cwd);
  if (!dependsOn(manifest, 'jest')) return `${yarn} run --top-level --binaries-only ${text}`;
  return scriptOf(manifest, 'jest') ? `${yarn} run --binaries-only ${text}` : `${yarn} ${text}`;
}

function checkInstalled({ cwd }: Setup, text: string, env: NodeJS.ProcessEnv): void {
  const program = /^[a-z][\w-]*(?= |$)/.exec(text)?.[0];
  const missing = ['node', program].find(
    (name) => name && !/^(cd|export|set)$/.test(name) && !isOnPath(name, env),
  );
  if (missing === 'node' || missing === 'yarn') {
    throw new TetherError(
      `${missing} is on neither the editor's PATH nor your shell's. Install it, or set jestTether.shell to the shell that has it.`,
    );
  }
  if (missing) {
    throw new TetherError(
      `${missing} is not installed in ${cwd}. Run "${packageManagerOf(cwd)} install" there, or set jestTether.command.`,
    );
  }
}

export async function jestCommand(setup: Setup, editorEnv = process.env): Promise<JestCommand> {
  const { cwd, settings } = setup;
  if (!existsSync(cwd)) throw new TetherError(`The folder ${cwd} does not exist. Correct jestTether.cwd.`);
  // A script's Jest step, rather than `npm test`, whose hooks and other steps may build, lint or run tests.
  const call = setup.call ?? (settings.command ? undefined : plainCall(setup));
  const npmrcOptions = rcValue(cwd, '.npmrc', 'node-options')?.value;
  const replacesOptions = call && (call.nodeOptions ?? npmrcOptions) !== undefined;
  const asWritten = replacesOptions ? undefined : settings.command;
  const plugAndPlay = !asWritten && plugAndPlayRoot(cwd) !== undefined && !/^yarn /.test(call?.text ?? '');

  const manager = /^(npm|npx|pnpm|yarn)\b/.exec(asWritten ?? call?.text ?? '')?.[0];
  const needsYarn = plugAndPlay && !rcValue(cwd, '.yarnrc.yml', 'yarnPath');
  const programs = ['node', ...(manager ? [manager] : needsYarn ? ['yarn'] : [])];
  const base = await environmentWith(programs, { cwd, env: editorEnv, shell: settings.shell });
  const env = { ...base, ...(findUp(cwd, 'nx.json') && NX_VARIABLES), ...settings.env };
  // The editor's own switch would turn an Electron that a test starts into plain Node.
  const script: NodeJS.ProcessEnv = {
    ...env,
    ...scriptVariables(setup, env),
    ELECTRON_RUN_AS_NODE: undefined,
  };
  const common = { cwd, env: script, dashedFlags: settings.dashedFlags };

  if (asWritten || !call) {
    const text = (asWritten ?? '').replace(/^npm (t|test|run(-script)? \S+)$/, '$& --');
    return { ...common, text, shell: settings.shell ?? scriptShell(), opaque: !call };
  }
  if (npmrcOptions) script.NODE_OPTIONS = npmrcOptions;
  if (call.nodeOptions !== undefined) script.NODE_OPTIONS = unquote(call.nodeOptions, script).trim();
  const text = plugAndPlay ? throughYarn(call.text, cwd, script) : call.text;
  checkInstalled(setup, text, script);
  return { ...common, text, shell: scriptShell(), opaque: false };
}

/** Flags in camel case, spelled as the command takes them. */
export const spelledFlags = ({ dashedFlags }: Pick<JestCommand, 'dashedFlags'>, flags: string[]): string[] =>
  flags.map((flag) =>
    dashedFlags ? flag.replace(/^--\w+/, (name) => name.replace(/[A-Z]/g, '-$&').toLowerCase()) : flag,
  );

/** What to spawn for the command with `flags` appended. */
export function invocationOf(command: JestCommand, flags: string[]): Invocation {
  const words = spelledFlags(command, flags).map((flag) => quote(flag, command.shell));
  return inShell(command.shell, [command.text, ...words].join(' '));
}

/**
 * The environment in which the command's Jest loads the parts in the folder `bundles` (config/preload.ts).
 * With `owner` it becomes a watcher that runs only on command. Without, it runs once, whatever its script says.
 */
export function tetheredEnv(
  { env }: Pick<JestCommand, 'env'>,
  bundles: string,
  owner?: string,
): NodeJS.ProcessEnv {
  const preload = `--require ${JSON.stringify(join(bundles, 'preload.cjs'))}`;
  return {
    // A daemon would outlive the editor, and Corepack would edit package.json.
    NX_DAEMON: 'false',
    COREPACK_ENABLE_AUTO_PIN: '0',
    ...env,
    NODE_OPTIONS: `${preload} ${env.NODE_OPTIONS ?? ''}`.trim(),
    JEST_TETHER: 'on',
    JEST_TETHER_OWNER: owner,
  };
}
