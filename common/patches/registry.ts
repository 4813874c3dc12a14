/**
 * Lists every place where jest-tether reaches past the public API of Jest, ts-jest or Node. Each patch says what it
 * needs, and `check.ts` looks for that before the patch is applied. If something is missing, the patch's feature stays
 * off.
 */
import type { Feature } from './features';
import { code, fields, methods, type Need, strings } from './needs';

export interface Patch {
  /** What the patch is for, and how it works. */
  does: string;
  /** The source files that apply the patch. */
  files: string[];
  feature: Feature;
  needs: Need[];
}

const FS_READERS = ['readFile', 'readFileSync', 'open', 'openSync', 'promises.readFile', 'promises.open'];
const NEW_PROCESSES: Need = {
  builtin: 'child_process',
  functions: ['ChildProcess.prototype.spawn', 'spawnSync', 'execSync', 'execFileSync'],
};
/** The functions through which Jest's runtime hands a module to V8. */
const COMPILING: Need[] = [
  {
    package: 'jest-runtime',
    before: [30, 0],
    members: methods('createScriptFromCode', 'wrapCodeInModuleWrapper'),
  },
  { package: 'jest-runtime', from: [30, 0], members: fields('compileFunction', 'parsingContext') },
  { builtin: 'vm', functions: ['compileFunction', 'Script.prototype.runInContext'] },
];

const STARTING: Patch[] = [
  {
    does: "Adds jest-tether to a Jest whose config lacks it, or finds out that config. It patches Node's `require` to wrap `readConfigs`.",
    files: ['common/read-configs-hook.ts', 'project/resolved-config/probe.ts'],
    feature: 'start',
    needs: [
      { package: 'jest-config', members: methods('readConfigs') },
      { package: '@jest/core', members: fields('readConfigs') },
    ],
  },
  {
    does: "Reaches a Jest that any wrapper starts, by putting the preload back into each child process's environment.",
    files: ['session/config/descendants.ts'],
    feature: 'start',
    needs: [NEW_PROCESSES],
  },
  {
    does: "Keeps the reporter that Jest would choose, by reading from Jest's code which environment variables indicate a coding agent.",
    files: ['session/config/jest-defaults.ts'],
    feature: 'quietReporter',
    needs: [
      { package: '@jest/core', from: [30, 3], members: [code('AGENT_ENV_VARS', /\bAGENT_ENV_VARS = \[/)] },
    ],
  },
  {
    does: 'Keeps the reporter that Jest would choose for a JSON config, by replacing `default` in the list of reporters while Jest loops over the list.',
    files: ['session/config/jest-defaults.ts'],
    feature: 'quietReporter',
    needs: [
      {
        package: '@jest/core',
        from: [30, 3],
        members: [code('loop over the reporters', /of reporters\) \{\s*switch \(reporter\)/)],
      },
    ],
  },
  {
    does: "Keeps the colour of a `displayName`, by spelling our runner's path so that Jest's hash of the path gives the same colour.",
    files: ['session/config/jest-defaults.ts'],
    feature: 'nameColour',
    needs: [
      {
        package: 'jest-config',
        members: [...fields('getDisplayNameColor', 'readUInt32LE'), ...strings('sha256')],
      },
    ],
  },
  {
    does: "Finds out where a config file is, and whether it is a project's config, by reading Jest's frames from the call stack.",
    files: ['session/config/config-loading.ts'],
    feature: 'configPlace',
    needs: [
      {
        package: 'jest-config',
        members: [
          ...methods('readConfigs'),
          code('Promise.all over the projects', /Promise\.all\(\s*projects\b/),
        ],
      },
    ],
  },
];

const WATCHING: Patch[] = [
  {
    does: "Presses watch keys, cancels runs and detects an open prompt, by capturing the watcher's key handler when Jest attaches it.",
    files: ['session/commands/keyboard.ts', 'session/user-jest.ts'],
    feature: 'commands',
    needs: [
      {
        package: '@jest/core',
        members: [code("stdin.on('data')", /stdin\.on\(['"]data['"]/), ...fields('setRawMode')],
      },
    ],
  },
  {
    does: 'Starts a run without a key press or a terminal, by calling the `startRun` function that Jest gives to reporters.',
    files: ['session/commands/jest-controls.ts', 'reporter/reporter.ts'],
    feature: 'commands',
    needs: [
      { package: '@jest/core', from: [28, 0], members: fields('startRun') },
      { package: '@jest/core', members: fields('onlyChanged', 'runTestsByPath', 'nonFlagArgs') },
    ],
  },
  {
    does: "Learns which files changed by listening to the watcher's haste maps, tells Jest about changes that it missed, holds back the deletion of a file that is on disk again, and keeps its watcher from crashing on a folder that has vanished.",
    files: ['session/watched-files.ts', 'session/late-deletions.ts'],
    feature: 'commands',
    needs: [
      {
        package: 'jest-haste-map',
        members: [
          ...methods('build'),
          ...strings('change'),
          ...fields('eventsQueue', 'hasteFS', 'moduleMap'),
        ],
      },
      { package: 'jest-haste-map', before: [30, 5], members: fields('_watchers') },
      {
        package: 'jest-haste-map',
        from: [30, 5],
        members: [...fields('_changeQueue'), ...methods('onChange')],
      },
    ],
  },
  {
    does: "Finds the test files that depend on a changed file. It creates one of Jest's resolvers, and clears the resolver's cache.",
    files: ['features/records/watcher/inputs/dependency-graph.ts'],
    feature: 'commands',
    needs: [
      { package: 'jest-runtime', members: methods('createResolver') },
      { package: 'jest-resolve', members: methods('clearDefaultResolverCache') },
      { package: 'jest-haste-map', members: methods('getDependencies') },
    ],
  },
  {
    does: "Detects that a run threw an error, by noticing the watcher's call of `console.error`.",
    files: ['watch-plugin/dispatch/run-failure.ts', 'session/user-jest.ts'],
    feature: 'commands',
    needs: [
      { package: '@jest/core', members: [code('report of a failed run', /console\.error\(\s*['"`]\\n\\n/)] },
    ],
  },
  {
    does: "Finds out why a run failed although no test failed, by wrapping the reporters' `getLastError`.",
    files: ['watch-plugin/dispatch/run-failure.ts'],
    feature: 'commands',
    needs: [
      { package: '@jest/reporters', members: [...methods('getLastError'), ...strings('BaseReporter')] },
    ],
  },
  {
    does: 'Keeps a click from changing what the watch keys `f` and `u` do, by editing the results before the watcher reads them.',
    files: ['watch-plugin/dispatch/watcher-memory.ts'],
    feature: 'commands',
    needs: [
      { package: '@jest/core', members: fields('numFailingTests', 'testFilePath', 'snapshot.failure') },
    ],
  },
];

const RUNNING: Patch[] = [
  {
    does: "Runs test files in our own workers. Each worker rebuilds Jest's resolver from Jest's module map, with the manual mocks that are on disk.",
    files: ['runner/jest-packages.ts', 'session/module-map.ts'],
    feature: 'runner',
    needs: [
      {
        package: 'jest-haste-map',
        members: [...methods('getStatic', 'getModuleMapFromJSON', 'toJSON'), ...fields('mocks')],
      },
      { package: 'jest-runtime', members: methods('createResolver') },
      { package: 'jest-resolve', members: methods('clearDefaultResolverCache') },
    ],
  },
  {
    does: 'Colours messages without FORCE_COLOR before Jest 29.7, by wrapping `tty.isatty` in a worker.',
    files: ['runner/answer-calls.ts'],
    feature: 'runner',
    needs: [{ builtin: 'tty', functions: ['isatty'] }],
  },
  {
    does: 'Ends the processes that a test has started on Windows, by reporting each new process to a reaper process.',
    files: ['runner/reaper/report-children.ts'],
    feature: 'runner',
    needs: [NEW_PROCESSES],
  },
  {
    does: 'Avoids locking native addons on Windows, by making `process.dlopen` load a copy.',
    files: ['common/addon-copies.ts'],
    feature: 'runner',
    needs: [{ builtin: 'process', functions: ['dlopen'] }],
  },
  {
    does: 'Compiles each module only once per process, by making `vm` reuse scripts.',
    files: ['runner/compiled-modules.ts'],
    feature: 'reuse',
    needs: COMPILING,
  },
  {
    does: "Resolves and reads Jest's own modules only once per process, by wrapping the resolver and the runtime's loader of internal modules.",
    files: ['runner/framework-cache.ts'],
    feature: 'reuse',
    needs: [
      {
        package: '@jest/transform',
        members: [...methods('requireAndTranspileModule'), ...fields('_cacheFS')],
      },
      { package: 'jest-runtime', members: methods('requireInternalModule') },
      { package: 'jest-resolve', members: methods('resolveModuleFromDirIfExists') },
    ],
  },
];

const OBSERVING: Patch[] = [
  {
    does: 'Runs our code beside the tests. It wraps jest-circus as the `testRunner`, follows its events, and skips tests in its tree.',
    files: [
      'runner/circus-wrapper/main.ts',
      'runner/circus-wrapper/declarations.ts',
      'runner/circus-wrapper/file-observer.ts',
      'runner/circus-wrapper/line-map.ts',
    ],
    feature: 'circus-wrapper',
    needs: [
      {
        package: 'jest-circus',
        members: [
          ...strings(
            'setup',
            'add_test',
            'start_describe_definition',
            'run_start',
            'run_finish',
            'test_start',
            'test_done',
            'test_skip',
            'test_todo',
            'test_fn_failure',
            'hook_start',
            'hook_success',
            'hook_failure',
            'test-case-result',
          ),
          ...fields(
            'handleTestEvent',
            'runtimeGlobals',
            'rootDescribeBlock',
            'currentDescribeBlock',
            'currentlyRunningTest',
            'hasStarted',
            'children',
            'mode',
            'snapshotState',
          ),
        ],
      },
      { package: 'jest-circus', from: [29, 6], members: strings('test_started', 'test-case-start') },
      { package: 'jest-runtime', members: methods('getSourceMaps') },
    ],
  },
  {
    does: 'Tells concurrent tests apart by reading the AsyncLocalStorage of jest-circus. It then disables that storage, so that the time of a long run grows only linearly.',
    files: ['runner/circus-wrapper/current-test.ts'],
    feature: 'circus-wrapper',
    needs: [
      { package: 'jest-circus', from: [29, 6], members: fields('currentConcurrentTestName') },
      {
        builtin: 'async_hooks',
        functions: ['AsyncLocalStorage.prototype.getStore', 'AsyncLocalStorage.prototype.disable'],
      },
    ],
  },
  {
    does: 'Runs one row of a long table quickly, by wrapping `test.each` and declaring only the rows that may be chosen.',
    files: ['runner/circus-wrapper/long-tables.ts'],
    feature: 'circus-wrapper',
    needs: [
      { package: 'jest-runtime', members: methods('requireInternalModule') },
      { package: 'jest-circus', members: strings('jest-each') },
    ],
  },
  {
    does: "Assigns logs to tests, by wrapping the `write` method of Jest's console, of stdout and of stderr.",
    files: ['runner/circus-wrapper/console-tap.ts', 'runner/circus-wrapper/stream-tap.ts'],
    feature: 'circus-wrapper',
    needs: [{ package: '@jest/console', members: [...methods('write'), ...strings('BufferedConsole')] }],
  },
  {
    does: "Updates only the chosen snapshots, by taking over the test file's SnapshotState and any that libraries create.",
    files: [
      'runner/circus-wrapper/snapshots/guard.ts',
      'runner/circus-wrapper/snapshots/state.ts',
      'runner/circus-wrapper/snapshots/writer.ts',
    ],
    feature: 'circus-wrapper',
    needs: [
      {
        package: 'jest-snapshot',
        members: [
          ...methods('match', 'save', 'markSnapshotsAsCheckedForTest', 'removeUncheckedKeys'),
          ...fields(
            'added',
            '_snapshotPath',
            '_snapshotData',
            '_inlineSnapshots',
            '_uncheckedKeys',
            '_counters',
            '_updateSnapshot',
          ),
        ],
      },
      { package: 'jest-runtime', members: methods('requireModuleOrMock') },
    ],
  },
];

const RECORDING: Patch[] = [
  {
    does: 'Records which files, environment variables and servers are used. It wraps `fs`, `child_process`, `net`, `dgram`, `dns`, `os.homedir`, `process.env` and `structuredClone`, and reads the call stack.',
    files: [
      'features/records/observer/file-system.ts',
      'features/records/observer/servers.ts',
      'features/records/observer/callers.ts',
      'common/process-env.ts',
    ],
    feature: 'inputs',
    needs: [{ builtin: 'module', functions: ['_findPath'] }, NEW_PROCESSES],
  },
  {
    does: "Records what a test file resolves and loads, by wrapping Jest's resolver, its transformer and the test environment's class.",
    files: ['features/records/worker/jest-taps.ts'],
    feature: 'inputs',
    needs: [
      {
        package: 'jest-resolve',
        members: [
          ...methods(
            'resolveModule',
            'resolveModuleAsync',
            'resolveModuleFromDirIfExists',
            'resolveStubModuleName',
          ),
          ...methods(
            'getMockModule',
            'getMockModuleAsync',
            'getModuleID',
            'getModuleIDAsync',
            'isCoreModule',
          ),
          code('unstable_shouldLoadAsEsm', /\bunstable_shouldLoadAsEsm\b/),
        ],
      },
      {
        package: '@jest/transform',
        members: [
          ...methods(
            'transform',
            'transformAsync',
            'transformJson',
            'requireAndTranspileModule',
            'shouldInstrument',
          ),
          ...fields('_config'),
        ],
      },
      { package: 'jest-runtime', members: methods('requireInternalModule') },
    ],
  },
  {
    does: "Records what `globalSetup` reads, by wrapping the transformer's method that calls it.",
    files: ['features/records/watcher/inputs/global-setups.ts'],
    feature: 'inputs',
    needs: [{ package: '@jest/transform', members: methods('requireAndTranspileModule', 'transformSource') }],
  },
];

const COMPILING_AHEAD: Patch[] = [
  {
    does: "Runs transformers in another process. It replaces the methods of Jest's ScriptTransformer in a worker, and calls the real ones in a compiler.",
    files: [
      'runner/worker/remote-transformer.ts',
      'runner/compiler/compiler.ts',
      'runner/compiler/recent-transforms.ts',
    ],
    feature: 'compiler',
    needs: [
      {
        package: '@jest/transform',
        members: [
          ...methods(
            'loadTransformers',
            'transformSource',
            'transformSourceAsync',
            'shouldTransform',
            '_getTransformer',
            '_getFileCachePath',
          ),
          ...fields('_config', '_cache', 'configString'),
        ],
      },
      { package: '@jest/transform', from: [30, 4], members: methods('canTransformSync') },
      {
        package: 'jest-resolve',
        members: [code('unstable_shouldLoadAsEsm', /\bunstable_shouldLoadAsEsm\b/)],
      },
    ],
  },
  {
    does: 'Records which modules a compiler or a spare worker has loaded, by wrapping the loader behind `require`.',
    files: ['runner/read-stamps.ts'],
    feature: 'compiler',
    needs: [{ builtin: 'module', functions: ['prototype.load', '_findPath'] }, NEW_PROCESSES],
  },
  {
    does: 'Makes source maps count lines as V8 does, by wrapping `transformSource` and renumbering the map that it returns.',
    files: ['runner/compiler/source-map-lines.ts'],
    feature: 'compiler',
    needs: [{ package: '@jest/transform', members: fields('sourceMapPath', 'originalCode') }],
  },
  {
    does: "Makes tests load unsaved text. It wraps the read functions of `fs` and graceful-fs in a worker, and mutes `globalSetup` in Jest's process.",
    files: ['features/unsaved/worker/unsaved-reads.ts', 'features/unsaved/watcher/global-hooks.ts'],
    feature: 'compiler',
    needs: [
      { package: 'jest-runtime', members: [...strings('graceful-fs'), ...fields('readFileSync')] },
      { builtin: 'fs', functions: FS_READERS },
    ],
  },
  {
    does: "Keeps unsaved text out of Jest's cache, by wrapping the methods that choose a cache file.",
    files: ['features/unsaved/compiler/cache-writes.ts'],
    feature: 'compiler',
    needs: [{ package: '@jest/transform', members: methods('_getFileCachePath', '_getFileCachePathAsync') }],
  },
  {
    does: "Keeps ts-jest's type checker up to date between runs, by refreshing its caches. If an edit changes no types, ts-jest's cache key is given the file's earlier modification time.",
    files: ['runner/compiler/ts-jest.ts'],
    feature: 'compiler',
    needs: [
      {
        package: 'ts-jest',
        from: [28, 0],
        members: [
          ...methods('getCacheKey', '_updateMemoryCache'),
          code('ts-jest-transformer.js', /\/ts-jest-transformer['"]/),
          ...fields(
            'TsJestTransformer',
            '_cachedConfigSets',
            'depGraphs',
            'resolvedModuleNames',
            '_compilerInstance',
            '_languageService',
            '_ts',
            '_parsedTsConfig',
            '_projectVersion',
            '_moduleResolutionHost',
            '_cachedReadFile',
            '_runtimeCacheFS',
            '_fileContentCache',
            '_fileVersionCache',
          ),
        ],
      },
    ],
  },
];

const PROBING: Patch[] = [
  {
    does: 'Adds probes without Jest seeing them. It notes which modules are transformed, and inserts the probes when a module is handed to V8.',
    files: ['features/reach/compiler/instrumenter.ts'],
    feature: 'probes',
    needs: [
      { package: '@jest/transform', members: methods('transform', 'transformAsync') },
      { package: 'jest-runtime', before: [30, 4], members: fields('_environment', 'getVmContext') },
      ...COMPILING,
    ],
  },
  {
    does: 'Hides the probes from tests, by wrapping `Function.prototype.toString` and `Error.prepareStackTrace`.',
    files: ['features/reach/worker/hiding.ts'],
    feature: 'probes',
    needs: [{ builtin: 'vm', functions: ['isContext', 'Script.prototype.runInContext'] }],
  },
  {
    does: 'Compiles an edited module again, bypassing the cache that Jest keeps for the life of a process.',
    files: ['features/records/compiler/recompile.ts'],
    feature: 'compiler',
    needs: [
      {
        package: '@jest/transform',
        members: methods('_transformAndBuildScript', '_transformAndBuildScriptAsync'),
      },
    ],
  },
  {
    does: 'Tells a mock function from a built-in one, by reading the property that Jest sets on mocks.',
    files: ['features/values/worker/platform-objects.ts'],
    feature: 'probes',
    needs: [{ package: 'jest-snapshot', members: fields('_isMockFunction') }],
  },
  {
    does: "Prints the values of jsdom's proxies, by asking an inspector session in the worker for their targets.",
    files: ['features/values/worker/proxy-parts.ts'],
    feature: 'probes',
    needs: [{ builtin: 'inspector', functions: ['Session.prototype.post'] }],
  },
  {
    does: 'Ends a recording or a mutant in an endless loop, by interrupting the worker through an inspector session of a second thread.',
    files: ['runner/worker/time-limit.ts'],
    feature: 'probes',
    needs: [{ builtin: 'inspector', functions: ['Session.prototype.connectToMainThread'] }],
  },
];

export const PATCHES: Patch[] = [
  ...STARTING,
  ...WATCHING,
  ...RUNNING,
  ...OBSERVING,
  ...RECORDING,
  ...COMPILING_AHEAD,
  ...PROBING,
];
