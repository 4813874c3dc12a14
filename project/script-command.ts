/** Runs one step of a package script as its package manager would, without the script's hooks and other steps. */
import { existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { ancestorsOf, findUp } from '../common/folders';
import { TetherError } from '../protocol/tether-error';
import { unquote, type ScriptStep } from './jest-call';
import { dependsOn, manifestIn, plugAndPlayRoot, scriptOf } from './package-json';
import { npmrcNodeOptions, packageManagerOf, pinnedYarn } from './package-manager';
import { environmentWith, isOnPath, pathKey, quote, scriptShell, type Shell } from './shell';

export interface ScriptOptions {
  cwd: string;
  /** The script's name. */
  script?: string;
  /** The environment to start from. */
  env: NodeJS.ProcessEnv;
  /** The user's own variables, which win over those of a shell's profile. */
  extraEnv?: Record<string, string>;
  /** The shell that is asked for its PATH. */
  shell?: Shell;
}

/** What Nx gives its Jest tasks, so that a `jest.config.ts` loads under any tsconfig. */
const NX_VARIABLES = {
  TS_NODE_COMPILER_OPTIONS: '{"moduleResolution":"node10","module":"commonjs","customConditions":null}',
};

/** Nx's daemon would outlive the command, and Corepack would edit package.json. */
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
  const bins = ancestorsOf(cwd).map((folder) => join(folder, 'node_modules', '.bin'));
  return {
    ...env,
    [pathKey(env)]: [...bins.filter(existsSync), env[pathKey(env)]].join(delimiter),
    INIT_CWD: cwd,
    npm_lifecycle_event: script,
    npm_package_name: name,
    npm_package_version: version,
    ...Object.fromEntries(
      Object.entries(config ?? {}).map(([key, value]) => [`npm_package_config_${key}`, value]),
    ),
    // The editor sets this for itself. It would turn an Electron that a test starts into plain Node.
    ELECTRON_RUN_AS_NODE: undefined,
  };
}

/** The text to run in `scriptShell()`, and its environment, whose NODE_OPTIONS are the script's. */
export async function stepCommand(
  step: ScriptStep,
  options: ScriptOptions,
): Promise<{ text: string; env: NodeJS.ProcessEnv }> {
  const { cwd } = options;
  // Under Plug'n'Play there is no node_modules/.bin: only Yarn can start a package's program.
  const needsYarn = plugAndPlayRoot(cwd) !== undefined && !step.text.startsWith('yarn ');
  const pinned = needsYarn ? await pinnedYarn(cwd) : undefined;
  const env = await scriptEnvironment(needsYarn && !pinned ? 'yarn' : step.text, options);
  env.NODE_OPTIONS = npmrcNodeOptions(cwd, env) ?? env.NODE_OPTIONS;
  if (step.nodeOptions !== undefined) env.NODE_OPTIONS = unquote(step.nodeOptions, env).trim();

  const yarn = pinned && !isOnPath('yarn', env) ? `node ${quote(pinned, scriptShell())}` : 'yarn';
  const text = needsYarn ? `${yarn} ${yarnArguments(step.text, cwd)}` : step.text;
  checkInstalled(text, cwd, env);
  return { text, env };
}

function yarnArguments(text: string, cwd: string): string {
  if (!/^jest( |$)/.test(text)) return `exec ${quote(text, scriptShell())}`;
  const manifest = manifestIn(cwd);
  if (!dependsOn(manifest, 'jest')) return `run --top-level --binaries-only ${text}`;
  return scriptOf(manifest, 'jest') ? `run --binaries-only ${text}` : text;
}

/** Whether a program comes with the machine, rather than with the project's packages. */
export const isSystemProgram = (program: string): boolean => /^(node|npm|npx|pnpm|yarn|bun)$/.test(program);

/** The editor adds the remedies that its settings offer. */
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

function checkInstalled(text: string, cwd: string, env: NodeJS.ProcessEnv): void {
  const program = /^[a-z][\w-]*(?= |$)/.exec(text)?.[0];
  const missing = ['node', program].find(
    (name) => name && !/^(cd|export|set)$/.test(name) && !isOnPath(name, env),
  );
  if (missing) throw new ProgramMissing(missing, cwd);
}
