import type { Config } from '@jest/types';
import type { JestHookSubscriber, UsageData, WatchPlugin } from 'jest-watcher';
import { isAskedForReach } from '../features/reach/watcher/reach-switch';
import { JestControls, type UpdateConfigAndRun } from '../session/commands/jest-controls';
import { interceptKeys, type Press } from '../session/commands/keyboard';
import { entryPath, isEntry } from '../session/config/entries';
import { reportersInEffect } from '../session/config/jest-defaults';
import { guarded } from '../session/guard';
import { warnOfFeaturesOff, works } from '../session/patch-check';
import { isActive, openSession } from '../session/session';
import { WatchedFiles } from '../session/watched-files';
import { attach } from './attach';
import { StatusKey } from './status-key';

/**
 * A key that no keyboard can send. We press it ourselves, once, because Jest gives `updateConfigAndRun` only to a
 * plugin whose key is pressed.
 */
const HANDSHAKE_KEY = 'jest-tether';

interface Options {
  stdin: NodeJS.ReadStream;
  stdout: NodeJS.WriteStream;
  config?: { key?: string; reach?: boolean };
}

let isLoaded = false;

/** The class behind `jest-tether/watch-plugin`, which implements Jest's watch plugin interface. */
export default class TetherWatchPlugin implements WatchPlugin {
  readonly #options: Options;
  /**
   * The plugin's key. It is offered only after Jest has checked the keys for conflicts, so that it can never stop Jest
   * from starting.
   */
  #key?: string;
  #onHandshake?: (config: Config.GlobalConfig, updateConfigAndRun: UpdateConfigAndRun) => void;
  #controls?: JestControls;
  #statusKey?: StatusKey;

  constructor(options: Options) {
    this.#options = options;
  }

  apply(hooks: JestHookSubscriber): void {
    if (isLoaded || !guarded(isActive)) return;
    isLoaded = true;
    guarded(() => {
      // Without the reporter, nothing else would say why there are no commands.
      if (!works('commands')) return hooks.onTestRunComplete(() => guarded(() => warnOfFeaturesOff(true)));
      const watchedFiles = new WatchedFiles();
      hooks.onFileChange(({ projects }) => watchedFiles.setTestPaths(projects));
      interceptKeys(
        this.#options.stdin,
        (press) => guarded(() => this.#connect(press, watchedFiles, hooks)) ?? press,
      );
    });
  }

  getUsageInfo(config: Config.GlobalConfig): UsageData | null {
    this.#controls?.configShown(config);
    return this.#key ? { key: this.#key, prompt: 'show who is connected through jest-tether' } : null;
  }

  run(config: Config.GlobalConfig, updateConfigAndRun: UpdateConfigAndRun): Promise<boolean> {
    if (this.#key === HANDSHAKE_KEY) this.#onHandshake?.(config, updateConfigAndRun);
    else guarded(() => this.#statusKey?.show());
    return Promise.resolve(false);
  }

  #connect(press: Press, watchedFiles: WatchedFiles, hooks: JestHookSubscriber): Press {
    let onTyped = press;
    this.#onHandshake = (config, updateConfigAndRun) => {
      const session = openSession(config);
      if (!session) return;
      const controls = (this.#controls = new JestControls(session, config, press, updateConfigAndRun));
      const { dispatcher, reachSwitch } = attach({ session, controls, watchedFiles, hooks });
      const statusKey = (this.#statusKey = new StatusKey(session, reachSwitch, this.#options.stdout));
      if (isAskedForReach(this.#options.config?.reach)) reachSwitch.set(true);
      onTyped = (key) => {
        if (guarded(() => statusKey.takes(key))) return;
        // During a run we handle our key ourselves, because Jest would stop the run for a plugin's key.
        if (key === this.#key && session.run && !controls.refresh().isPromptOpen) statusKey.show();
        else dispatcher.typed(key);
      };
      addReporterIfMissing(config, updateConfigAndRun);
    };
    this.#key = HANDSHAKE_KEY;
    try {
      press(HANDSHAKE_KEY);
    } finally {
      this.#key = this.#options.config?.key ?? 'j';
    }
    return onTyped;
  }
}

/**
 * Adds our reporter if it is missing, as when `--reporters` replaces the configured list. Doing so starts the first
 * run, in place of the one that Jest is about to start.
 */
function addReporterIfMissing(config: Config.GlobalConfig, updateConfigAndRun: UpdateConfigAndRun): void {
  const reporters = reportersInEffect(config.reporters);
  if (reporters.some((reporter) => isEntry('reporter', [reporter].flat()[0] as string))) return;
  updateConfigAndRun({ reporters: [...reporters, [entryPath('reporter'), {}]] });
}
