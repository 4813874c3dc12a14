import { setTimeout as pause } from 'node:timers/promises';
import type { JestProcess } from '../../../client/jest-process';
import type { WatcherPool } from '../../../project/launch/watcher-pool';
import { watchersFor } from '../../../project/routing/claim-order';
import type { SetupSettings } from '../../../project/settings/setup-settings';
import type { UnsavedCommand, UnsavedDocument } from '../../../protocol/messages';
import { fileKey } from '../../../protocol/results';
import { TetherError } from '../../../protocol/tether-error';
import { sizeRefusal } from '../../../protocol/unsaved-text';
import type { Services } from '../../../workspace/services';
import type { WatcherStarter } from '../../../workspace/watchers/starter';
import type { UnsavedDocuments } from './unsaved-documents';
import type { UnsavedEvents } from './unsaved-events';
import type { UnsavedResults } from './unsaved-results';

export const TYPING_PAUSE_MS = 300;
/**
 * Jest gets the text this soon after a keystroke, and compiles it during the rest of the typing pause. Compiling runs
 * none of the user's code.
 */
const HEAD_START_MS = 40;

type Collaborators = Services<'client' | 'documents' | 'messages'> & {
  pool: WatcherPool;
  starter: WatcherStarter;
  results: UnsavedResults;
  unsaved: UnsavedDocuments;
  events: UnsavedEvents;
  /** Called when the marks have caught up with the text, as far as they are going to. */
  onSettled: () => void;
};

/**
 * Keeps the marks in step with unsaved text. In the run mode `live`, this class runs the tests on that text. In any
 * other run mode, it only dims the marks.
 */
export class LiveRuns {
  /** The version of each changed document as of its last edit. */
  readonly #versions = new Map<string, number>();
  readonly #reported = new Set<string>();
  #pauseTimer?: NodeJS.Timeout;
  #stopper = new AbortController();
  #pauseEndsAt = 0;
  #wasLive = false;

  constructor(private readonly parts: Collaborators) {
    const { client, pool, results } = parts;
    client.on('event', ({ type }) => {
      if (type === 'unsaved-outdated') results.outdate(results.refs);
      if (type === 'unsaved-outdated' || (type === 'synced' && this.#versions.size > 0)) this.#startOver();
    });
    client.on('disconnect', ({ info }) => {
      if (!info.watching) return;
      results.outdate(results.refs);
      if (results.refs.length > 0) this.#startOver();
    });
    pool.on('change', () => {
      const isLive = pool.watchers.some(({ setup }) => setup.settings.runMode === 'live');
      if (isLive !== this.#wasLive) this.#startOver();
      this.#wasLive = isLive;
    });
  }

  /** Call when a document is opened, edited, saved or closed. */
  didChange(file: string): void {
    const document = this.parts.documents.open.get(file);
    const version = document?.isDirty ? document.version : undefined;
    if (version === this.#versions.get(file)) return;
    if (version === undefined) this.#versions.delete(file);
    else this.#versions.set(file, version);
    if (this.parts.unsaved.mayBeModule(file)) this.#startOver();
  }

  dispose(): void {
    clearTimeout(this.#pauseTimer);
    this.#stopper.abort();
  }

  #startOver(): void {
    this.dispose();
    const { signal } = (this.#stopper = new AbortController());
    this.#pauseEndsAt = performance.now() + TYPING_PAUSE_MS;
    const catchUp = () =>
      this.#catchUp(signal).catch(this.parts.messages.logError).then(this.parts.onSettled);
    this.#pauseTimer = setTimeout(() => void catchUp(), HEAD_START_MS).unref();
  }

  async #catchUp(signal: AbortSignal): Promise<void> {
    const { client, starter, unsaved, events } = this.parts;
    const isLive = (file: string) => this.#settingsFor(file)?.runMode === 'live';
    if (![...this.#versions.keys()].some(isLive)) await this.#restOfPause();
    if (signal.aborted) return;
    const changed = this.#versions.size > 0 ? unsaved.changed : [];
    if (changed.length === 0) return events.forget();
    const live = changed.filter(({ file }) => isLive(file));
    if (live.length === 0) return client.processes.forEach((jest) => this.#dimClickResults(jest, changed));
    for (const { file } of live) if (!client.watcherFor(file)) await starter.startFor(file);
    const watchers = client.watchers;
    await Promise.all(
      watchers.map((jest) => this.#catchUpIn(jest, signal).catch((error) => this.#report(error))),
    );
  }

  async #catchUpIn(jest: JestProcess, signal: AbortSignal): Promise<void> {
    const { client, results, unsaved, events } = this.parts;
    const { documents, dependents } = await unsaved.runnableIn(jest);
    const settings = dependents
      .map(({ file }) => this.#settingsFor(file))
      .find((each) => each?.runMode === 'live');
    const command: UnsavedCommand & { type: 'run-unsaved' } = {
      type: 'run-unsaved',
      documents,
      timeoutMs: settings && Math.round(settings.liveTimeout * 1000),
    };
    const tooLarge = sizeRefusal(command);
    const mayRun = settings && !tooLarge && !(await this.#isAnyHalfTyped(documents));
    if (!mayRun) await this.#restOfPause();
    if (signal.aborted) return;
    if (dependents.length === 0) return events.forget(jest);
    if (!settings) return this.#dimClickResults(jest, documents);
    if (mayRun) {
      await events.expecting(command, () => jest.request({ ...command, delayMs: this.#restMs }, signal));
      return;
    }
    const overlays = results.refs.filter(({ file }) => client.watcherFor(file) === jest);
    const dependentKeys = new Set(dependents.map(fileKey));
    results.removeOverlays(overlays.filter((ref) => !dependentKeys.has(fileKey(ref))));
    results.outdate(dependents);
    if (tooLarge) throw tooLarge;
  }

  get #restMs(): number {
    return Math.max(0, Math.round(this.#pauseEndsAt - performance.now()));
  }

  #restOfPause(): Promise<void> {
    return pause(this.#restMs, undefined, { ref: false });
  }

  /**
   * Dims or removes the results that a click got on unsaved text. They hold only while the editor still has that text.
   */
  #dimClickResults(jest: JestProcess, changed: UnsavedDocument[]): void {
    const { client, results, unsaved, events } = this.parts;
    const ranDocuments = events.documentsIn(jest) ?? [];
    const modules = changed.filter(({ file }) => unsaved.mayBeModule(file));
    if (!changed.some(({ file }) => ranDocuments.some((each) => each.file === file))) events.forget(jest);
    else if (modules.length > ranDocuments.length || !unsaved.areCurrent(ranDocuments))
      results.supersede(results.refs.filter(({ file }) => client.watcherFor(file) === jest));
  }

  async #isAnyHalfTyped(documents: UnsavedDocument[]): Promise<boolean> {
    return (await Promise.all(documents.map((each) => this.parts.unsaved.isHalfTyped(each)))).includes(true);
  }

  #settingsFor(file: string): SetupSettings | undefined {
    return watchersFor(this.parts.pool, [file])[0]?.setup.settings;
  }

  /** Logs an error. So as not to disturb typing, only an error that the user has to act on is shown, and only once. */
  #report(error: unknown): void {
    const { messages } = this.parts;
    if (!(error instanceof TetherError)) return messages.logError(error);
    const key = error.code === 'too-large' ? error.message.replace(/ has [\d,]+ .*/, '') : error.message;
    const needsUser = ['too-large', 'unsupported', 'unknown-command', 'unproved'].includes(error.code);
    if (needsUser && !this.#reported.has(key)) messages.warn(error.message);
    else if (error.code !== 'cancelled') messages.log('info', error.message);
    this.#reported.add(key);
  }
}
