import { setTimeout as pause } from 'node:timers/promises';
import { CodeLensRefreshRequest, type InlayHint } from 'vscode-languageserver/node';
import { TYPING_PAUSE_MS } from '../../features/unsaved/editor/live-runs';
import type { Client, View } from './view';

/** The time from an edit until the run on its text has usually begun. */
const RUN_BEGINS_MS = TYPING_PAUSE_MS + 300;
/** Editors give up on a request after ten seconds or more. */
const LONGEST_WAIT_MS = 8000;

/**
 * Keeps an editor's code lenses and inlay hints current. The server cannot push either: the editor has to ask for them.
 */
export class Refreshes {
  /** By path: the hints that the editor was last given, and the version of the document at that time. */
  readonly #answered = new Map<string, { version?: number; hints: string }>();

  #lastEditAt = -Infinity;

  constructor(private readonly client: Client) {}

  refreshAll(): void {
    const { connection, capabilities } = this.client;
    if (capabilities.workspace?.codeLens?.refreshSupport)
      connection.sendRequest(CodeLensRefreshRequest.type).catch(() => undefined);
    this.#refreshHints();
  }

  didEdit(): void {
    this.#lastEditAt = performance.now();
  }

  /**
   * An editor that cannot be told to ask again, such as Helix, asks for hints right after an edit and keeps the answer.
   * That answer must therefore wait for the run which the edit causes.
   */
  async waitUntilHintsAreFinal(view: View): Promise<void> {
    if (this.client.capabilities.workspace?.inlayHint?.refreshSupport) return;
    const untilRun = this.#lastEditAt + RUN_BEGINS_MS - performance.now();
    if (untilRun > 0) await pause(untilRun, undefined, { ref: false });
    await Promise.race([view.whenRunsHaveEnded(), pause(LONGEST_WAIT_MS, undefined, { ref: false })]);
  }

  /**
   * Neovim draws a line's hints only once after each refresh. If it redraws before our answer arrives, it keeps the old
   * hints on the screen. So an answer with new hints for the same text is followed by one more refresh.
   */
  willAnswer(path: string, all: InlayHint[]): void {
    const last = this.#answered.get(path);
    const now = { version: this.client.documents.at(path)?.version, hints: JSON.stringify(all) };
    this.#answered.set(path, now);
    if (last && last.version === now.version && last.hints !== now.hints)
      setImmediate(() => this.#refreshHints());
  }

  #refreshHints(): void {
    const { connection, capabilities } = this.client;
    if (capabilities.workspace?.inlayHint?.refreshSupport)
      connection.languages.inlayHint.refresh().catch(() => undefined);
  }
}
