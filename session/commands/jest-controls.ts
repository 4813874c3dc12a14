/** Starts and stops the watcher's runs, and hides how Jest versions differ in doing so. */
import type { Config } from '@jest/types';
import type { WatchKey, WatchMode } from '../../protocol/messages';
import type { Session } from '../session';
import type { Press } from './keyboard';

export type UpdateConfigAndRun = (changes?: Record<string, unknown>) => unknown;

export const ENTER = '\r';
const ESCAPE = '\u001B';

/**
 * The global config of any Jest version. Jest 30 has an object with several path patterns, and earlier versions have
 * one string.
 */
type AnyGlobalConfig = Omit<Config.GlobalConfig, 'testPathPatterns'> & {
  testPathPattern?: string;
  testPathPatterns?: Config.GlobalConfig['testPathPatterns'];
};

/**
 * Returns a function that tells whether the config's path patterns match a test file of the project at `rootDir`. It
 * decides in the same way as Jest.
 */
export function pathMatcher(config: Config.GlobalConfig, rootDir: string): (file: string) => boolean {
  const { testPathPatterns, testPathPattern = '' } = config as AnyGlobalConfig;
  const executor = testPathPatterns?.toExecutor({ rootDir });
  const pattern = new RegExp(testPathPattern, 'i');
  return (file) => (executor ? !executor.isSet() || executor.isMatch(file) : pattern.test(file));
}

export interface OneOff {
  /** The test files to run. If this is undefined, all test files run. */
  paths?: string[];
  /** Whether the watcher's own path patterns choose the test files. */
  keepsPathFilter: boolean;
  /** Fields of the global config that differ in this run. */
  changes: Partial<Config.GlobalConfig>;
}

export class JestControls {
  #config: Config.GlobalConfig;
  #timesShown = 0;

  constructor(
    private readonly session: Session,
    config: Config.GlobalConfig,
    private readonly press: Press,
    private readonly updateConfigAndRun: UpdateConfigAndRun,
  ) {
    this.#config = config;
  }

  /** The watcher's own config, as of the last key or `refresh`. */
  get config(): Config.GlobalConfig {
    return this.#config;
  }

  get mode(): WatchMode {
    const { watchAll, onlyFailures, testNamePattern, testPathPattern, testPathPatterns } = this
      .#config as AnyGlobalConfig;
    return {
      files: watchAll ? 'all' : 'changed',
      onlyFailures: Boolean(onlyFailures),
      pathPattern: testPathPatterns?.patterns.join('|') ?? testPathPattern ?? '',
      namePattern: testNamePattern ?? '',
    };
  }

  /**
   * Call whenever Jest shows its config to the plugin. Jest shows it to every plugin on each key that it handles
   * itself.
   */
  configShown(config: Config.GlobalConfig): void {
    this.#config = config;
    this.#timesShown++;
  }

  /** Hands a key to Jest. Returns false if another plugin's prompt took it. */
  type(key: string): boolean {
    const timesShownBefore = this.#timesShown;
    this.press(key);
    return this.#timesShown > timesShownBefore;
  }

  /**
   * Updates `config` and finds out whether a prompt is open, by typing an empty key. On that key, Jest only shows its
   * config to the plugins, or redraws the open prompt.
   */
  refresh(): { isPromptOpen: boolean } {
    return { isPromptOpen: !this.type('') };
  }

  /**
   * Makes the same changes to the config as Jest makes for the key. Unlike typing the key, this also works while a
   * prompt is open.
   */
  pressWatchKey(key: WatchKey): void {
    const noFilters = this.session.policy.hasFixedFilters
      ? {}
      : { testNamePattern: '', testPathPattern: '', testPathPatterns: [] };
    const changes = {
      a: { mode: 'watchAll', ...noFilters },
      o: { mode: 'watch', ...noFilters },
      c: { mode: 'watch', ...noFilters },
      f: { onlyFailures: !this.#config.onlyFailures },
      u: { updateSnapshot: 'all' },
      enter: {},
    };
    this.updateConfigAndRun(changes[key]);
  }

  /** Starts a run and leaves the watcher's config as it was. Returns false if Jest was busy after all. */
  startOneOff({ paths, keepsPathFilter, changes }: OneOff): boolean {
    const { startRun } = this.session;
    if (!startRun) return this.#startAndRestore(changes, keepsPathFilter);
    const { testPathPatterns } = this.#config as AnyGlobalConfig;
    const Patterns = testPathPatterns?.constructor as (new (patterns: string[]) => unknown) | undefined;
    const pathFilter = {
      ...(Patterns ? { testPathPatterns: new Patterns([]) } : { testPathPattern: '' }),
      findRelatedTests: false,
      runTestsByPath: paths !== undefined,
      nonFlagArgs: paths ?? [],
    };
    let accepted = false;
    startRun({
      ...this.#config,
      ...(!keepsPathFilter && pathFilter),
      watch: false,
      watchAll: true,
      onlyFailures: false,
      shard: undefined,
      ...changes,
      // Jest does not say whether it starts the run. If it does, it reads this field at once, which the getter detects.
      get onlyChanged() {
        accepted = true;
        return false;
      },
    } as Config.GlobalConfig);
    return accepted;
  }

  /**
   * Stops the run by pressing Enter, after closing any open prompt. Call only during a run, because at any other time
   * Enter starts one.
   */
  interrupt(isStillWanted: () => boolean): void {
    if (!this.refresh().isPromptOpen) return this.press(ENTER);
    this.press(ESCAPE);
    setImmediate(() => isStillWanted() && !this.refresh().isPromptOpen && this.press(ENTER));
  }

  /**
   * Starts a one-off run on Jest 27, by changing the watcher's config and then changing it back. The second change
   * starts no run, because the first run is in progress.
   */
  #startAndRestore(changes: Partial<Config.GlobalConfig>, keepsPathFilter: boolean): boolean {
    const { files, onlyFailures, pathPattern, namePattern } = this.mode;
    const { collectCoverage } = this.#config;
    const testNamePattern = changes.testNamePattern ?? '';
    this.updateConfigAndRun({
      mode: 'watchAll',
      onlyFailures: false,
      testPathPattern: keepsPathFilter ? pathPattern : '',
      ...changes,
      testNamePattern,
    });
    this.updateConfigAndRun({
      mode: files === 'all' ? 'watchAll' : 'watch',
      onlyFailures,
      testPathPattern: pathPattern,
      testNamePattern: namePattern,
      collectCoverage,
    });
    return true;
  }
}
