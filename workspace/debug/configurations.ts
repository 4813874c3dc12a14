/** What the JavaScript Debugger is told, to attach to a watcher's test process or to launch a Jest of its own. */
import { realpathSync } from 'node:fs';
import type { ResultModel } from '../../client/result-model';
import { invocationOf, jestCommand, spelledFlags, tetheredEnv } from '../../launch/command';
import type { Setup } from '../../launch/setups';
import { LONGEST_TIMER_MS } from '../../protocol/limits';
import type { FileSelection, RunRequest } from '../../protocol/messages';
import { escapeRegExp, nameFilter } from '../../protocol/name-filter';
import type { DebugConfiguration } from '../editor';

export interface Launch {
  root: string;
  model: ResultModel;
  files: FileSelection[];
  /** The package's bundles, which make the launched Jest report to us. */
  bundles: string;
  /** The editor's environment. */
  env: NodeJS.ProcessEnv;
}

/** What lets a breakpoint hit on the first try, in code that Jest transforms as it loads it. */
function nodeDebugging(root: string) {
  const realRoot = realpathSync.native(root);
  return {
    type: 'node',
    name: 'Jest',
    pauseForSourceMap: true,
    resolveSourceMapLocations: ['**', '!**/node_modules/**'],
    // Jest's source maps are in memory, so there is nothing to search the disk for.
    outFiles: [],
    skipFiles: ['<node_internals>/**'],
    ...(realRoot !== root && { localRoot: root, remoteRoot: realRoot }),
  };
}

export const attachTo = (url: string, root: string): DebugConfiguration => ({
  ...nodeDebugging(root),
  request: 'attach',
  websocketAddress: url,
  autoAttachChildProcesses: false,
});

/** The set-up's own command, under the debugger. */
export async function ownLaunch(launch: Launch, setup: Setup): Promise<DebugConfiguration> {
  const command = await jestCommand(setup, launch.env);
  const flags = [
    '--runInBand',
    '--coverage=false',
    `--testTimeout=${LONGEST_TIMER_MS}`,
    ...selectionFlags(launch),
  ];
  const { file, args } = invocationOf(command, flags);
  return {
    ...nodeDebugging(launch.root),
    request: 'launch',
    cwd: command.cwd,
    runtimeExecutable: file,
    runtimeArgs: args,
    outputCapture: 'std',
    env: reportingEnv(launch, command.env),
  };
}

/** The user's entry with the `${jest.*}` variables filled in, or where it has none, with the selection appended. */
export function namedLaunch(launch: Launch, entry: DebugConfiguration, setup?: Setup): DebugConfiguration {
  const paths = pathsOf(launch);
  const variables: Record<string, string[]> = {
    testFile: paths,
    testFilePattern: [paths.map(escapeRegExp).join('|')],
    testNamePattern: [filterOf(launch) ?? '.*'],
  };
  const VARIABLE = /\$\{jest\.(testFile|testFilePattern|testNamePattern)\}/g;
  const fill = (word: string): string[] =>
    (word.includes('${jest.testFile}') ? paths : ['']).map((path) =>
      word.replace(VARIABLE, (_, key: string) => (key === 'testFile' ? path : (variables[key]?.[0] ?? ''))),
    );
  const [args, runtimeArgs] = [entry.args, entry.runtimeArgs].map(
    (words) => [words ?? []].flat() as string[],
  );
  const hasVariables = JSON.stringify([args, runtimeArgs]).includes('${jest.');
  const appended = spelledFlags(
    { dashedFlags: setup?.settings.dashedFlags ?? false },
    selectionFlags(launch),
  );
  const given = (entry.env ?? {}) as NodeJS.ProcessEnv;
  return {
    ...entry,
    runtimeArgs: runtimeArgs?.flatMap(fill),
    args: [...(args ?? []).flatMap(fill), ...(hasVariables ? [] : appended)],
    env: { ...given, ...reportingEnv(launch, { ...launch.env, ...given }) },
  };
}

const pathsOf = ({ files }: Launch): string[] => [...new Set(files.map(({ file }) => file))];

function filterOf({ model, files }: Launch): string | undefined {
  return nameFilter(files, ({ file, project = null }) => model.get({ file, project })?.tests ?? []);
}

function selectionFlags(launch: Launch): string[] {
  const filter = filterOf(launch);
  return [...(filter ? [`--testNamePattern=${filter}`] : []), '--runTestsByPath', ...pathsOf(launch)];
}

/** What differs from the environment that the debugger passes on by itself. Null removes a variable. */
function reportingEnv({ files, bundles }: Launch, env: NodeJS.ProcessEnv): Record<string, string | null> {
  // Jest knows a file by its real path.
  const plan: RunRequest = {
    debug: true,
    files: files.map((each) => ({ ...each, file: realpathSync.native(each.file) })),
  };
  // VS Code would take a `${...}` in a title for one of its variables.
  const json = JSON.stringify(plan).replaceAll('$', '\\u0024');
  const wanted = { ...tetheredEnv({ env }, bundles), JEST_TETHER_PLAN: json };
  const differing = Object.entries<string | undefined>(wanted).filter(
    ([name, value]) => value !== process.env[name],
  );
  return Object.fromEntries(differing.map(([name, value]) => [name, value ?? null]));
}
