/**
 * The features that are turned off when one of their patches does not fit the installed packages. Each value names the
 * feature in messages to the user, and each comment says what happens while the feature is off.
 */
export const FEATURES = {
  /** The preload ends Jest, because without our parts Jest would run every test without being asked. */
  start: 'starting Jest from an editor or with --start',
  /** The watch plugin does nothing, as if the config had only the reporter. */
  commands: 'taking commands and marking results as outdated',
  /** Jest's own runner runs the files. */
  runner: 'the runner, with exact selection and reach',
  /** jest-circus runs unwrapped, as any other test framework does. */
  'circus-wrapper': 'exact selection, logs per test, updating chosen snapshots and reach',
  /** The runner behaves as it does with JEST_TETHER_WARM=off. */
  compiler: 'quick starts, unsaved text and reach',
  /** Reach cannot be turned on, no values are shown, and no test is recorded. */
  probes: 'reach, Show Values and stepping back',
  /** The files that a test file's imports lead to count as its inputs, and no run is skipped. */
  inputs: 'recording what each test file uses',
  /** Each test file finds, reads and compiles its modules anew, as in stock Jest. */
  reuse: 'reusing compiled modules between test files',
  /** The default reporter is used, also under a coding agent. */
  quietReporter: "keeping Jest's quiet reporter for coding agents",
  /** A project's name may get a different colour than it has without our runner. */
  nameColour: "keeping the colour of a project's displayName",
  /**
   * `withTether` assumes that each config is the main one and lies in the working folder. Jest then warns about options
   * that a project's config cannot have.
   */
  configPlace: "telling a project's config from the main one in withTether",
};

export type Feature = keyof typeof FEATURES;

export const REMEDY = 'Update jest-tether, or go back to the earlier version of that package.';

/** Returns the features that a Jest of this version can have. On Jest 27, our runner hands over to Jest's own. */
export function featuresOf(jestMajor: number, isWatching = true): Feature[] {
  if (jestMajor < 28) return isWatching ? ['start', 'commands', 'circus-wrapper'] : [];
  return isWatching ? (Object.keys(FEATURES) as Feature[]) : ['runner', 'circus-wrapper', 'reuse'];
}
