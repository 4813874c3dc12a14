import { basename } from 'node:path';
import {
  Location,
  Position,
  type TestItem,
  TestMessage,
  TestMessageStackFrame,
  type TestRun,
  Uri,
} from 'vscode';
import { getOrCreate } from '../../common/maps';
import type { Failure, StackFrame } from '../../protocol/messages';
import { DelayedRunStart } from '../../workspace/runs/delayed-run-start';
import { placeOfFailure, type Mark, type State } from '../../workspace/tree/marks';
import type { FileItems } from './items';

/** Within one run, VS Code lets an item's state change only to a later one in this list. */
const STATE_ORDER: State[] = ['passed', 'skipped', 'failed', 'errored'];

interface Written {
  state?: State;
  messages: Set<string>;
}

/** Writes to one of VS Code's test runs, which is the only way to set a mark. */
export class RunWriter {
  /**
   * The items that would be left with a wrong mark if this run ended now, because they are queued, running, or stuck on
   * an earlier verdict.
   */
  readonly unsettled = new Map<TestItem, FileItems>();
  /** The files that show a spinner. */
  readonly busy = new Set<FileItems>();
  readonly #written = new WeakMap<TestItem, Written>();
  readonly #start: DelayedRunStart<TestRun>;

  constructor(
    open: () => TestRun,
    private readonly inlineLogs: boolean,
  ) {
    this.#start = new DelayedRunStart(open);
  }

  /** VS Code's test run. Reading this opens the run, if its start is still held back. */
  get testRun(): TestRun {
    return this.#start.now();
  }

  wait(file: FileItems, item: TestItem, how: 'enqueued' | 'started'): void {
    if (this.#written.get(item)?.state) return;
    this.unsettled.set(item, file);
    this.#start.later((testRun) => this.#written.get(item)?.state ?? testRun[how](item));
  }

  showBusy(file: FileItems): void {
    this.busy.add(file);
    this.#start.later(() => this.busy.has(file) && (file.item.busy = true));
  }

  /**
   * Writes an item's mark. Jest reports a test once when it ends and again with its file, so only what is new is
   * written.
   */
  write(item: TestItem, mark: Mark, file?: FileItems): void {
    const { state, durationMs } = mark;
    const written = getOrCreate(this.#written, item, () => ({ messages: new Set<string>() }));
    if (!state) return;
    if (written.state && STATE_ORDER.indexOf(state) < STATE_ORDER.indexOf(written.state)) {
      if (file) this.unsettled.set(item, file);
      return;
    }
    this.unsettled.delete(item);
    const errors = mark.errors.filter(({ message }) => !written.messages.has(message));
    if (state === written.state && errors.length === 0) return;
    for (const { message } of errors) written.messages.add(message);
    written.state = state;

    const messages = errors.map((failure) => testMessage(failure, mark));
    if (state === 'passed') this.testRun.passed(item, durationMs);
    else if (state === 'skipped') this.testRun.skipped(item);
    else this.testRun[state](item, messages, durationMs);
  }

  print(text: string, item?: TestItem, place?: StackFrame): void {
    const location = place && this.inlineLogs ? locationOf(place) : undefined;
    this.#start.later((testRun) =>
      testRun.appendOutput(`${text}\n`.replaceAll('\n', '\r\n'), location, item),
    );
  }

  end(): void {
    this.#start.release();
    for (const { item } of this.busy) item.busy = false;
    this.testRun.end();
  }
}

export const positionOf = ({ line, column }: StackFrame): Position =>
  new Position(Math.max(line - 1, 0), Math.max(column - 1, 0));

export const locationOf = (place: StackFrame): Location =>
  new Location(Uri.file(place.file), positionOf(place));

/** Maps each test message to its failure. VS Code passes the message to the commands of its menu. */
export const failureOfMessage = new WeakMap<object, Failure>();

/** Builds the message for a failure. Every text in it is a plain string, which VS Code never reads as Markdown. */
function testMessage(failure: Failure, mark: Mark): TestMessage {
  const { expected, actual } = failure;
  const message =
    expected !== undefined && actual !== undefined
      ? TestMessage.diff(failure.message, expected, actual)
      : new TestMessage(failure.message);
  const place = placeOfFailure(failure, mark);
  message.location = place && locationOf(place);
  message.contextValue = failure.snapshot ? 'jestTether.snapshot' : 'jestTether.failure';
  message.stackTrace = failure.stack.map(
    (frame) =>
      new TestMessageStackFrame(frame.name ?? basename(frame.file), Uri.file(frame.file), positionOf(frame)),
  );
  failureOfMessage.set(message, failure);
  return message;
}
