import type { TestItem, TestRun } from 'vscode';
import type { FileView } from '../tree/file-view';
import { logLocation, testMessage } from './messages';
import type { State, Verdict } from './verdicts';

/** Within one run, VS Code lets an item's state move only to the right. */
const RANKS: State[] = ['passed', 'skipped', 'failed', 'errored'];

interface Written {
  state?: State;
  messages: Set<string>;
  logs: number;
}

/** One VS Code test run, and what has been written on it. Marks can be set in no other way. */
export class Sheet {
  /** Items that this run leaves with a wrong mark if it ends now: queued, running, or stuck on an earlier verdict. */
  readonly unsettled = new Map<TestItem, FileView>();
  /** The files that spin. */
  readonly busy = new Set<FileView>();
  readonly #written = new WeakMap<TestItem, Written>();

  constructor(
    readonly run: TestRun,
    private readonly inlineLogs: boolean,
  ) {}

  wait(view: FileView, item: TestItem, how: 'enqueued' | 'started'): void {
    if (this.#written.get(item)?.state) return;
    this.unsettled.set(item, view);
    this.run[how](item);
  }

  /** Jest reports a test early and again with its file, so this writes only what is new. */
  write(verdict: Verdict, view?: FileView): void {
    const { item, state, durationMs, shift } = verdict;
    const written = this.#written.get(item) ?? { messages: new Set(), logs: 0 };
    this.#written.set(item, written);

    for (const log of verdict.logs.slice(written.logs)) {
      this.print(log.text, item, this.inlineLogs ? logLocation(log, item, shift) : undefined);
    }
    written.logs = Math.max(written.logs, verdict.logs.length);

    if (!state) return;
    if (written.state && RANKS.indexOf(state) < RANKS.indexOf(written.state)) {
      if (view) this.unsettled.set(item, view);
      return;
    }
    this.unsettled.delete(item);
    const errors = verdict.errors.filter(({ message }) => !written.messages.has(message));
    if (state === written.state && errors.length === 0) return;
    for (const { message } of errors) written.messages.add(message);
    written.state = state;

    if (state === 'passed') this.run.passed(item, durationMs);
    else if (state === 'skipped') this.run.skipped(item);
    else {
      const messages = errors.map((failure) => testMessage(failure, item, shift));
      this.run[state](item, messages, durationMs);
    }
  }

  print(text: string, item?: TestItem, location?: Parameters<TestRun['appendOutput']>[1]): void {
    this.run.appendOutput(`${text}\n`.replace(/\r?\n/g, '\r\n'), location, item);
  }
}
