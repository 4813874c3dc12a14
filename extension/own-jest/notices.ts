import { commands, window, type Memento } from 'vscode';
import { untetheredWatchers } from '../../launch/untethered-watchers';
import type { WatcherPool } from '../../launch/watcher-pool';
import { messageOf, TetherError } from '../../protocol/tether-error';
import type { Folder } from '../folder';
import { log, logError, showError } from '../log';
import { withoutLinks } from '../ui/text';
import { writeSetting } from './settings';

const NO_JEST_CODES = ['not-started', 'old-jest', 'no-tests'];
/** Listing the machine's processes is too dear to do after every click. */
const LOOK_AGAIN_MS = 15_000;

/** Shows a warning with a button for each action. */
export async function warn(message: string, actions: Record<string, () => unknown> = {}): Promise<void> {
  log.warn(message);
  const chosen = await window.showWarningMessage(withoutLinks(message), ...Object.keys(actions));
  try {
    if (chosen) await actions[chosen]?.();
  } catch (error) {
    showError(error);
  }
}

/** What the user is told about one folder's own Jest. Each thing is said once; the status bar keeps showing it. */
export class Notices {
  settingsError?: string;
  #justShown?: TetherError;
  #hasToldOfForeignJest = false;
  #lookedAt = -Infinity;

  constructor(
    private readonly folder: Folder,
    private readonly own: WatcherPool,
    private readonly memory: Memento,
  ) {
    own.on('change', (watcher) => {
      if (watcher?.failure) this.#failedStart(watcher.failure);
      if (watcher?.state !== 'running') return;
      if (own.watchers.every(({ failure }) => !failure)) void memory.update(this.#offeredKey, undefined);
      this.#lookForForeignJest().catch(logError);
    });
  }

  /**
   * Keeps a run that the user asked for from repeating the message that its failed start has just shown. Chosen tests
   * that no Jest could take count as matching nothing, which marks them as errored rather than skipped.
   */
  async around(run: Promise<void>, { ofChosenTests = false } = {}): Promise<void> {
    this.#justShown = undefined;
    try {
      await run;
    } catch (error) {
      if (ofChosenTests && error instanceof TetherError && NO_JEST_CODES.includes(error.code)) {
        throw new TetherError(error.message, 'no-match');
      }
      if (error === this.#justShown) throw new TetherError(messageOf(error), 'cancelled');
      throw error;
    }
    this.#lookForForeignJest().catch(logError);
  }

  settingsAreValid(): void {
    this.settingsError = undefined;
    this.folder.changed();
  }

  invalidSettings(error: unknown): void {
    if (this.settingsError !== messageOf(error)) void warn(messageOf(error));
    this.settingsError = messageOf(error);
    this.folder.changed();
  }

  get #offeredKey(): string {
    return `toldOfFailedStart:${this.folder.root}`;
  }

  get #setUp(): () => unknown {
    return () => commands.executeCommand('jestTether.setUp', this.folder.workspaceFolder.uri);
  }

  #failedStart(failure: TetherError): void {
    if (this.memory.get(this.#offeredKey)) return log.warn(failure.message);
    void this.memory.update(this.#offeredKey, true);
    this.#justShown = failure;
    const switchOff = {
      'Switch Off in This Folder': () => writeSetting(this.folder.workspaceFolder, 'enable', false),
    };
    const showOutput = () => commands.executeCommand('jestTether.showOutput');
    const remedies =
      failure.code === 'old-jest' ? {} : { 'Set Up...': this.#setUp, 'Show Output': showOutput };
    void warn(failure.message, { ...remedies, ...switchOff } as Record<string, () => unknown>);
  }

  async #lookForForeignJest(): Promise<void> {
    const { own, folder } = this;
    const isOursUp = own.watchers.some(({ jest }) => jest);
    if (!isOursUp || this.#hasToldOfForeignJest || performance.now() - this.#lookedAt < LOOK_AGAIN_MS) return;
    this.#lookedAt = performance.now();
    const processes = () => folder.client.processes;
    const mute = processes().filter((jest) => jest.info.watching && !jest.can('commands'));
    const [pid] = [
      ...mute.map(({ info }) => info.pid),
      ...(await untetheredWatchers(folder.root, () => processes().map(({ info }) => info.pid))),
    ];
    if (pid === undefined) return;
    this.#hasToldOfForeignJest = true;
    await warn(
      `A Jest (pid ${pid}) is watching ${folder.workspaceFolder.name} without jest-tether's watch plugin, so the editor cannot use it and runs one of its own. Add jest-tether to the Jest config to have just one.`,
      { 'Set Up...': this.#setUp },
    );
  }
}
