/** What is turned off when a patch does not fit, in the words of a message. */
export const FEATURES = {
  /** The preload ends Jest, which without our parts would run every test unasked. */
  start: 'starting Jest from an editor or with --start',
  /** The watch plugin does nothing, as if the config had only the reporter. */
  commands: 'taking commands and marking results as outdated',
  /** Jest's own runner runs the files. */
  runner: 'the runner, with exact selection and reach',
  /** jest-circus runs unwrapped, as any other test framework does. */
  'circus-wrapper': 'exact selection, logs per test, updating chosen snapshots and reach',
  /** As with JEST_TETHER_WARM=off. */
  compiler: 'quick starts, unsaved text and reach',
  /** Reach cannot be turned on, and so no values are shown. */
  probes: 'reach and Show Values',
  /** A result's inputs are taken to be the files that its imports lead to, and no run is spared. */
  inputs: 'recording what each test file uses',
  /** Each test file finds, reads and compiles its modules anew, as in stock Jest. */
  reuse: 'reusing compiled modules between test files',
  /** The default reporter is used, also under a coding agent. */
  quietReporter: "keeping Jest's quiet reporter for coding agents",
  /** A project's name may have another colour than without our runner. */
  nameColour: "keeping the colour of a project's displayName",
  /** `withTether` takes each config for the main one, in the working folder. Jest warns of options that a project cannot have. */
  configPlace: "telling a project's config from the main one in withTether",
};

export type Feature = keyof typeof FEATURES;

export const REMEDY = 'Update jest-tether, or go back to the earlier version of that package.';

/** The features that a Jest of this version can have. On Jest 27 our runner is the stock one. */
export function featuresOf(jestMajor: number, isWatching = true): Feature[] {
  if (jestMajor < 28) return isWatching ? ['start', 'commands', 'circus-wrapper'] : [];
  return isWatching ? (Object.keys(FEATURES) as Feature[]) : ['runner', 'circus-wrapper', 'reuse'];
}
