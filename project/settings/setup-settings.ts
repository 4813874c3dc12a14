import * as v from 'valibot';
import type { Shell } from '../scripts/shell';

export const RUN_MODES = ['on-demand', 'on-save-test-file', 'on-save', 'watch', 'live'] as const;
export type RunMode = (typeof RUN_MODES)[number];

/** Whether any change on disk starts a run in this mode. Such a mode needs its watcher to be running. */
export const followsDisk = (mode: RunMode): boolean => mode === 'watch' || mode === 'live';

export const DEFAULT_LIVE_TIMEOUT = 10;

export const EnvSetting = v.record(
  v.string(),
  v.pipe(v.union([v.string(), v.number(), v.boolean()]), v.transform(String)),
);

const ShellWithArgs = v.object({ path: v.string(), args: v.optional(v.array(v.string()), []) });
export const ShellSetting = v.pipe(
  v.union([v.string(), ShellWithArgs]),
  v.transform((shell): Shell => (typeof shell === 'string' ? { path: shell, args: [] } : shell)),
);

/** How one Jest is started and when it runs tests. */
export interface SetupSettings {
  enable: boolean;
  /** If this is false, no Jest starts before the first run that the user asks for. */
  autoStart: boolean;
  /** Shell text that starts Jest. */
  command?: string;
  /** The folder to start Jest in, as an absolute path or relative to the workspace folder. */
  cwd?: string;
  env: Record<string, string>;
  shell?: Shell;
  runMode: RunMode;
  runAllOnStart: boolean;
  /** With `auto`, reach is on unless JEST_TETHER_REACH turns it off. */
  reach: 'auto' | 'on' | 'off';
  /** The name of an entry in launch.json. */
  debugConfiguration?: string;
  /** Whether automatic runs collect coverage. */
  coverage: boolean;
  /** The seconds that the command may take before it starts Jest. */
  startTimeout: number;
  /** The seconds that a test file may go without reporting anything, when it runs on text that is being typed. */
  liveTimeout: number;
}

/** Returns the time limit for a run on unsaved text that may go to the Jest of any of these set-ups. */
export const longestLiveTimeoutMs = (settings: { liveTimeout: number }[]): number =>
  Math.round(
    1000 *
      (settings.length > 0 ? Math.max(...settings.map((each) => each.liveTimeout)) : DEFAULT_LIVE_TIMEOUT),
  );
