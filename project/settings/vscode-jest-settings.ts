/** Translates the settings of vscode-jest 6 into ours. */
import * as v from 'valibot';
import { EnvSetting, ShellSetting, type SetupSettings } from './setup-settings';

const RunType = v.picklist(['watch', 'on-save', 'on-demand']);
const flag = v.optional(v.boolean());
const RunModeObject = v.object({
  type: RunType,
  runAllTestsOnStartup: flag,
  coverage: flag,
  deferred: flag,
  testFileOnly: flag,
});
type RunModeObject = v.InferOutput<typeof RunModeObject>;

const AutoRun = v.union([
  v.picklist(['watch', 'default', 'off', 'on-save', 'legacy']),
  v.partial(v.object({ watch: v.boolean(), onSave: v.string(), onStartup: v.array(v.string()) })),
]);

const VscodeJestSetup = v.partial(
  v.object({
    enable: v.boolean(),
    jestCommandLine: v.string(),
    rootPath: v.string(),
    nodeEnv: EnvSetting,
    shell: ShellSetting,
    runMode: v.union([RunType, v.literal('deferred'), RunModeObject]),
    autoRun: AutoRun,
    showCoverageOnLoad: v.boolean(),
  }),
);
type VscodeJestSetup = v.InferOutput<typeof VscodeJestSetup>;

export const VscodeJestFolder = v.object({
  ...VscodeJestSetup.entries,
  virtualFolders: v.optional(v.array(v.object({ ...VscodeJestSetup.entries, name: v.string() }))),
  disabledWorkspaceFolders: v.optional(v.array(v.string())),
});

function fromAutoRun(autoRun: v.InferOutput<typeof AutoRun>): RunModeObject {
  if (autoRun === 'off') return { type: 'on-demand' };
  if (autoRun === 'on-save') return { type: 'on-save' };
  if (typeof autoRun === 'string') return { type: 'watch', runAllTestsOnStartup: autoRun === 'legacy' };
  return {
    type: autoRun.watch ? 'watch' : autoRun.onSave ? 'on-save' : 'on-demand',
    testFileOnly: autoRun.onSave === 'test-file',
    runAllTestsOnStartup: autoRun.onStartup?.includes('all-tests'),
  };
}

function runModeOf({ runMode, autoRun, showCoverageOnLoad }: VscodeJestSetup): RunModeObject | undefined {
  if (runMode === 'deferred') return { type: 'on-demand', deferred: true };
  if (typeof runMode === 'string') return { type: runMode };
  return runMode ?? (autoRun && { ...fromAutoRun(autoRun), coverage: showCoverageOnLoad });
}

export function fromVscodeJest(theirs: VscodeJestSetup): Partial<SetupSettings> {
  const mode = runModeOf(theirs);
  return {
    enable: theirs.enable,
    command: theirs.jestCommandLine,
    cwd: theirs.rootPath,
    env: theirs.nodeEnv,
    shell: theirs.shell,
    coverage: mode ? (mode.coverage ?? false) : theirs.showCoverageOnLoad,
    ...(mode && {
      runMode: mode.type === 'on-save' && mode.testFileOnly ? 'on-save-test-file' : mode.type,
      runAllOnStart: mode.runAllTestsOnStartup ?? false,
      autoStart: !mode.deferred,
    }),
  };
}

/** The launch.json entries that vscode-jest debugs with, best first. */
export const vscodeJestDebugNames = (...folderNames: string[]): string[] =>
  [...folderNames.map((name) => `.${name}`), ''].flatMap((end) => [
    `vscode-jest-tests.v2${end}`,
    `vscode-jest-tests${end}`,
  ]);
