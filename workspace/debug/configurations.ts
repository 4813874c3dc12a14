/**
 * Builds configurations for VS Code's JavaScript Debugger. One kind attaches to a watcher's test process, and the other
 * launches a separate Jest.
 */
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import type { ResultModel } from '../../client/result-model';
import { jestCommand } from '../../project/launch/command';
import { Preloading } from '../../project/launch/preloading';
import { inShell } from '../../project/scripts/shell';
import type { Setup } from '../../project/setups/setups';
import type { FileSelection } from '../../protocol/messages';
import { escapeRegExp, nameFilter } from '../../protocol/name-filter';
import { isSamePath, realPath } from '../../protocol/paths';
import type { DebugConfiguration } from '../editor';

const VARIABLE = /\$\{jest\.(testFile|testFilePattern|testNamePattern)\}/g;

/** Returns the options that let a breakpoint hit on the first try, in code that Jest transforms while loading it. */
function nodeDebugging(root: string) {
  const realRoot = realPath(root);
  return {
    type: 'node',
    name: 'Jest',
    pauseForSourceMap: true,
    resolveSourceMapLocations: ['**', '!**/node_modules/**'],
    // Jest's source maps are in memory, so there is nothing to search the disk for.
    outFiles: [],
    skipFiles: ['<node_internals>/**'],
    // These two options are set only when needed, because with them the debugger finds no file outside the root.
    ...(!isSamePath(realRoot, root) && { localRoot: root, remoteRoot: realRoot }),
  };
}

export const attachTo = (url: string, root: string): DebugConfiguration => ({
  ...nodeDebugging(root),
  request: 'attach',
  websocketAddress: url,
  autoAttachChildProcesses: false,
});

export interface LaunchRequest {
  /** The id that the launched Jest lists in its `run-start` event. */
  id: string;
  root: string;
  model: ResultModel;
  files: FileSelection[];
  /** The folder of jest-tether's bundles, which make the launched Jest report to the editor. */
  bundles: string;
  /** The editor's environment. */
  env: NodeJS.ProcessEnv;
}

/**
 * Prepares the launch of one Jest under the debugger. Our preload script tells that Jest what to run, so any command
 * can start it. Call `dispose` after the debug session.
 */
export class DebugLaunch {
  readonly #preloading: Preloading;
  readonly #paths: string[];
  readonly #nameFilter?: string;

  constructor(private readonly request: LaunchRequest) {
    const { id, model, bundles } = request;
    // Jest knows a file by its real path.
    const files = request.files.map((each) => ({ ...each, file: realPath(each.file) }));
    this.#paths = [...new Set(files.map(({ file }) => file))];
    this.#nameFilter = nameFilter(
      request.files,
      ({ file, project = null }) => model.get({ file, project })?.tests ?? [],
    );
    this.#preloading = new Preloading(bundles, {
      debug: { plan: { id, debug: true, files }, testNamePattern: this.#nameFilter },
    });
  }

  /** Returns a configuration that launches the set-up's own Jest command. */
  async ofSetup(setup: Setup): Promise<DebugConfiguration> {
    const { root, bundles } = this.request;
    const { shell, text, cwd, env } = await jestCommand(setup, this.request.env);
    const commandFile = join(this.#preloading.folder, 'command.json');
    writeFileSync(commandFile, JSON.stringify(inShell(shell, text, cwd)));
    const wantedEnv = this.#preloading.environment(env);
    this.#preloading.writeShims(wantedEnv);
    return {
      ...nodeDebugging(root),
      request: 'launch',
      cwd,
      runtimeExecutable: 'node',
      runtimeArgs: [join(bundles, 'run-command.cjs'), commandFile],
      outputCapture: 'std',
      env: changesTo(wantedEnv),
    };
  }

  /** Returns the user's launch.json entry, with any `${jest.*}` variables filled in. */
  ofEntry(entry: DebugConfiguration): DebugConfiguration {
    // The debugger passes the arguments of a batch file, such as npm's, to cmd.exe without escaping them. A value with
    // special characters is therefore replaced by a dot. The preload script still has the real values.
    const program = typeof entry.runtimeExecutable === 'string' ? entry.runtimeExecutable : 'node';
    const goesThroughCmd = process.platform === 'win32' && !/(\bnode|\.exe)$/i.test(program);
    const safe = (value: string) => (goesThroughCmd && /[&|^<>%"]/.test(value) ? '.' : value);
    const patterns: Record<string, string> = {
      testFilePattern: this.#paths.map(escapeRegExp).join('|'),
      testNamePattern: this.#nameFilter ?? '.*',
    };
    const fill = (word: string): string[] =>
      (word.includes('${jest.testFile}') ? this.#paths : ['']).map((path) =>
        word.replace(VARIABLE, (_, key: string) => safe(patterns[key] ?? path)),
      );
    const [args, runtimeArgs] = [entry.args, entry.runtimeArgs].map((words) =>
      ([words ?? []].flat() as string[]).flatMap(fill),
    );
    const entryEnv = (entry.env ?? {}) as NodeJS.ProcessEnv;
    const wantedEnv = this.#preloading.environment({ ...this.request.env, ...entryEnv });
    return { ...entry, runtimeArgs, args, env: { ...entryEnv, ...changesTo(wantedEnv) } };
  }

  dispose(): void {
    this.#preloading.dispose();
  }
}

/** Returns the variables that differ from the environment that the debugger passes on anyway. Null removes a variable. */
function changesTo(wantedEnv: NodeJS.ProcessEnv): Record<string, string | null> {
  const differing = Object.entries(wantedEnv).filter(([name, value]) => value !== process.env[name]);
  return Object.fromEntries(differing.map(([name, value]) => [name, value ?? null]));
}
