import { LIMITS } from '../../protocol/limits';
import type { Log, TestRef } from '../../protocol/messages';
import { appendLog, type ConsoleEntry } from '../../session/results/logs';
import type { LogNote } from '../../session/results/running-logs';
import { plainText } from '../../session/results/text';
import { tapConsole } from './console-tap';
import { isCalledByJest, type StreamName, tapStreams } from './stream-tap';

/** Writes that do not end in a line break are joined into one log, up to this length. */
const LONGEST_JOINED_LINE = 1000;

const stackOfCall = () => new Error().stack ?? '';

interface Options {
  file: string;
  circusPath: string;
  currentTest: () => (TestRef & { note: { logs?: Log[] } }) | undefined;
  /** Called as soon as a log is added, and again whenever more text is joined to it. */
  onLog?: (note: Omit<LogNote, 'project'>) => void;
}

/**
 * Records what a test file prints to the console, stdout or stderr, and assigns each log to the test that printed it.
 */
export class LogRecorder {
  /** The logs that were printed outside any test. */
  readonly fileLogs: Log[] = [];
  readonly dispose: () => void;
  #unendedLine?: Log;

  constructor(private readonly options: Options) {
    const taps = [
      tapConsole(options.circusPath, (entry) => this.#append(entry)),
      tapStreams((stream, text) => this.#onWrite(stream, text)),
    ];
    this.dispose = () => taps.forEach((untap) => untap());
  }

  /** Adds a remark of our own to the current test's logs. */
  inform(message: string): void {
    this.#append({ message, type: 'info', origin: stackOfCall() });
  }

  get #currentLogs(): Log[] {
    const note = this.options.currentTest()?.note;
    return note ? (note.logs ??= []) : this.fileLogs;
  }

  #append(entry: ConsoleEntry): void {
    const logs = this.#currentLogs;
    const previousCount = logs.length;
    appendLog(logs, entry, this.options.file);
    if (logs.length > previousCount) this.#reportLast(logs);
  }

  #onWrite(stream: StreamName, text: string): void {
    if (!text || this.#currentLogs.length > LIMITS.logsPerTest) return;
    const origin = stackOfCall();
    if (isCalledByJest(origin)) return;
    const logs = this.#currentLogs;
    const last = logs.at(-1);
    const message = text.replace(/\r?\n$/, '');
    if (
      last &&
      last === this.#unendedLine &&
      last.level === stream &&
      last.text.length < LONGEST_JOINED_LINE
    ) {
      last.text = plainText(last.text + message);
      this.#reportLast(logs);
    } else {
      this.#append({ message, type: stream, origin });
    }
    this.#unendedLine = message === text ? logs.at(-1) : undefined;
  }

  #reportLast(logs: Log[]): void {
    const { currentTest, onLog } = this.options;
    const [test, log] = [currentTest(), logs.at(-1)];
    if (log) onLog?.({ test: test && { titles: test.titles, nth: test.nth }, index: logs.length - 1, log });
  }
}
