const MIB = 1024 * 1024;

export const LIMITS = {
  commandBytes: 8 * MIB,
  commandDepth: 16,
  queuedCommands: 1000,
  eventBytes: 128 * MIB,
  /** A client that falls this far behind is disconnected. When it connects again, it gets the current state. */
  unreadBytes: 32 * MIB,
  /** The longest text of one failure message, one side of a diff or one log entry. */
  textLength: 100_000,
  /**
   * The total length of all the texts in one file's result. Beyond it, each remaining text is cut to `shortTextLength`.
   */
  fileTextLength: 8_000_000,
  shortTextLength: 500,
  logsPerTest: 1000,
  /** The length of one unsaved document, in characters. */
  documentLength: 1_000_000,
  /** The length of the text of one value. */
  valueLength: 2000,
  /** `valuesPerTest` limits the values of one name in one test, and `values` limits those of a whole `value` command. */
  valuesPerTest: 20,
  values: 1000,
  testsForValues: 100,
  /** A recording drops its oldest steps to stay within both limits. */
  recordedSteps: 1_000_000,
  recordingBytes: 64 * MIB,
} as const;

/** The longest delay that `setTimeout` accepts. A longer one would fire at once. */
export const LONGEST_TIMER_MS = 2 ** 31 - 1;
