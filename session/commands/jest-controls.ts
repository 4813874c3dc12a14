/** Starts and stops the watcher's runs. What differs between Jest versions in doing so is here. */
import type { Config } from '@jest/types';
import type { WatchKey, WatchMode } from '../../protocol/messages';
import type { Session } from '../session';
import type { Press } from './keyboard';

export type UpdateConfigAndRun = (changes?: Record<string, unknown>) => unknown;

export const ENTER = '\r';
const ESCAPE = '\u001B';

/** Jest 30 has an object with several patterns, where earlier ones have one string. */
type AnyVersion = Omit<Config.GlobalConfig, 'testPathPatterns'> & {
  testPathPattern?: string;
  testPathPatterns?: Config.GlobalConfig['testPathPatterns'];
};

/** Whether the config's path patterns pick a test file of the project at `rootDir`, as Jest decides that. */
export function pathMatcher(config: Config.GlobalConfig, rootDir: string): (file: string) => boolean {
  const { testPathPatterns, testPathPattern = '' } = config as AnyVersion;
  const executor = testPathPatterns?.toExecutor({ rootDir });
  const pattern = new RegExp(testPathPattern, 'i');
  return (file) => (executor ? !executor.isSet() || executor.isMatch(file) : pattern.test(file));
}

export interface OneOff {
  /** Absent: all of them. */
  paths?: string[];
  /** The watcher's own patterns say which files those are. */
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
      .#config as AnyVersion;
    return {
      files: watchAll ? 'all' : 'changed',
      onlyFailures: Boolean(onlyFailures),
      pathPattern: testPathPatterns?.patterns.join('|') ?? testPathPattern ?? '',
      namePattern: testNamePattern ?? '',
    };
  }

  /** Jest shows its config to every plugin on each key that it handles itself. */
  configShown(config: Config.GlobalConfig): void {
    this.#config = config;
    this.#timesShown++;
  }

  /** Hands a key to Jest. Returns false if another plugin's prompt took it. */
  type(key: string): boolean {
    const before = this.#timesShown;
    this.press(key);
    return this.#timesShown > before;
  }

  /** Types an empty key, on which Jest only shows its config to the plugins, or redraws the prompt that is open. */
  refresh(): { isPromptOpen: boolean } {
    return { isPromptOpen: !this.type('') };
  }

  /** The same changes as Jest makes for the key, but they also work while a prompt has the keyboard. */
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
    const { testPathPatterns } = this.#config as AnyVersion;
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
      // Jest gives no sign of whether it starts the run, but reads this field at once if it does.
      get onlyChanged() {
        accepted = true;
        return false;
      },
    } as Config.GlobalConfig);
    return accepted;
  }

  /** Call only during a run: at any other time, Enter starts one. */
  interrupt(isStillWanted: () => boolean): void {
    if (!this.refresh().isPromptOpen) return this.press(ENTER);
    this.press(ESCAPE);
    setImmediate(() => isStillWanted() && !this.refresh().isPromptOpen && this.press(ENTER));
  }

  /** For Jest 27. The second call starts nothing, since the first one's run is under way. */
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
