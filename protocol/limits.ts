const MIB = 1024 * 1024;

export const LIMITS = {
  commandBytes: 8 * MIB,
  commandDepth: 16,
  queuedCommands: 1000,
  eventBytes: 128 * MIB,
  /** A client that falls this far behind is dropped. When it connects again it gets the current state. */
  unreadBytes: 32 * MIB,
  /** For one message, diff side or log entry. */
  textLength: 100_000,
  /** For all the texts of one file. Past it, each further text is cut to `shortTextLength`. */
  fileTextLength: 8_000_000,
  shortTextLength: 500,
  logsPerTest: 1000,
  /** In characters, for one unsaved document. */
  documentLength: 1_000_000,
  /** For the text of one value. */
  valueLength: 2000,
  /** For one name in one test, and for one `value` command. */
  valuesPerTest: 20,
  values: 1000,
  testsForValues: 100,
} as const;

/** A longer timeout would fire at once. */
export const LONGEST_TIMER_MS = 2 ** 31 - 1;
