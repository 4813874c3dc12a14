/** What the JavaScript Debugger is told, to attach to a watcher's test process or to launch a Jest of its own. */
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

/** What lets a breakpoint hit on the first try, in code that Jest transforms as it loads it. */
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
    // With these set, the debugger finds no file outside the root.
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
  /** The launched Jest names it in its `run-start`. */
  id: string;
  root: string;
  model: ResultModel;
  files: FileSelection[];
  /** The package's bundles, which make the launched Jest report to us. */
  bundles: string;
  /** The editor's environment. */
  env: NodeJS.ProcessEnv;
}

/** One Jest under the debugger. The preload tells it what to run, whatever the command. Dispose of it after the session. */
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

  /** The set-up's own command. */
  async ofSetup(setup: Setup): Promise<DebugConfiguration> {
    const { root, bundles } = this.request;
    const { shell, text, cwd, env } = await jestCommand(setup, this.request.env);
    const commandFile = join(this.#preloading.folder, 'command.json');
    writeFileSync(commandFile, JSON.stringify(inShell(shell, text, cwd)));
    const wanted = this.#preloading.environment(env);
    this.#preloading.writeShims(wanted);
    return {
      ...nodeDebugging(root),
      request: 'launch',
      cwd,
      runtimeExecutable: 'node',
      runtimeArgs: [join(bundles, 'run-command.cjs'), commandFile],
      outputCapture: 'std',
      env: changesTo(wanted),
    };
  }

  /** The user's entry, with any `${jest.*}` variables filled in. */
  ofEntry(entry: DebugConfiguration): DebugConfiguration {
    // The debugger hands the arguments of a batch file, such as npm's, to cmd.exe unescaped. The preload has the true values.
    const program = typeof entry.runtimeExecutable === 'string' ? entry.runtimeExecutable : 'node';
    const meetsCmd = process.platform === 'win32' && !/(\bnode|\.exe)$/i.test(program);
    const safe = (value: string) => (meetsCmd && /[&|^<>%"]/.test(value) ? '.' : value);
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
    const given = (entry.env ?? {}) as NodeJS.ProcessEnv;
    const wanted = this.#preloading.environment({ ...this.request.env, ...given });
    return { ...entry, runtimeArgs, args, env: { ...given, ...changesTo(wanted) } };
  }

  dispose(): void {
    this.#preloading.dispose();
  }
}

/** What differs from the environment that the debugger passes on by itself. Null removes a variable. */
function changesTo(wanted: NodeJS.ProcessEnv): Record<string, string | null> {
  const differing = Object.entries(wanted).filter(([name, value]) => value !== process.env[name]);
  return Object.fromEntries(differing.map(([name, value]) => [name, value ?? null]));
}
