/**
 * Everything that Jest and a client say to each other: one JSON object per WebSocket message.
 * Paths are absolute, lines and columns count from 1, and no text holds colour codes.
 */
import type { Mutant, MutationProgressEvent, MutationRequest } from './mutants';

/**
 * The version increases only for a change that an older peer would misread. New fields, events and commands do not
 * change it.
 */
export const PROTOCOL_VERSION = 1;

// ---- Tests and their results

/**
 * A test file as one Jest project sees it. `project` is null if the config has no projects. If several projects with
 * the same name share the file, the later ones are called `name #2` and so on.
 */
export interface FileRef {
  file: string;
  project: string | null;
}

/** A test within its file. `nth` is the number of earlier tests in the file that have exactly the same titles. */
export interface TestRef {
  titles: string[];
  nth: number;
}

export interface StackFrame {
  file: string;
  line: number;
  column: number;
  name?: string;
}

export interface Failure {
  /** The error message without the stack, which is in `stack`. */
  message: string;
  /** The failing line of the test file, if the stack passes through that file. */
  line?: number;
  expected?: string;
  actual?: string;
  /** The stack frames, innermost first, without the frames of Node and Jest. */
  stack: StackFrame[];
  /** This is set if updating the snapshot would fix the failure. `key` names the entry in a `.snap` file. */
  snapshot?: { inline: boolean; key?: string };
}

export interface Log {
  text: string;
  /** The console method (log, warn, error, ...), or `stdout` or `stderr` for a write to that stream of the process. */
  level: string;
  /** The line of the test file that led to the call. */
  line?: number;
  /** The place of the logging call, if it is not in the test file. */
  origin?: StackFrame;
}

/** `not-run` is not a result. It means that a filter left the test out, so the test's previous result still stands. */
export type TestStatus = 'passed' | 'failed' | 'skipped' | 'todo' | 'not-run';

export interface TestResult extends TestRef {
  status: TestStatus;
  /** The line on which the test was declared. It needs the runner or Jest's `testLocationInResults`. */
  line?: number;
  durationMs?: number;
  errors?: Failure[];
  logs?: Log[];
  /** The test passed only on a retry, or had a different result in an earlier run with the same inputs. */
  flaky?: boolean;
  /** The test compared a snapshot. This field needs the runner. */
  usesSnapshot?: boolean;
  /** The code has changed since the test got this result. */
  outdated?: boolean;
}

export interface FileResult extends FileRef {
  /** Every test that the file declares, in order. The list is empty if the file did not load. */
  tests: TestResult[];
  /** A failure outside any test: a load error, an `afterAll` hook, a worker that died. */
  error?: Failure;
  /** Console output that does not belong to a particular test. */
  logs?: Log[];
  durationMs?: number;
  /** The part of `durationMs` in which the file and its imports loaded. This field needs the runner. */
  loadMs?: number;
  /** The keys in the `.snap` file that no test uses. The field is absent if this run could not tell. */
  obsoleteSnapshots?: string[];
  /**
   * The path of the `.snap` file, whether or not it exists. Only the runner reports it. Otherwise assume Jest's default
   * path.
   */
  snapshotFile?: string;
  /** The code has changed since this file last ran. */
  outdated?: boolean;
  /** The file has never run to its end, so it may have more tests than these. */
  unfinished?: boolean;
}

// ---- Coverage

/** A statement, a function, or one arm of a branch, in the source as the user wrote it. */
export interface Spot {
  kind: 'statement' | 'function' | 'branch';
  line: number;
  column: number;
  endLine: number;
  /** The column just past the end. If it is absent, the spot extends to the end of the line. */
  endColumn?: number;
  count: number;
  /** The function's name, if the spot is a function. */
  name?: string;
  /** For an arm of a branch, the line and column of the `if`, `?:` or `switch` that it belongs to. */
  branchAt?: [number, number];
}

/**
 * A set of tests that reached exactly the same spots of a file. The numbers are indexes into the run's `coverage-tests`
 * and into the file's `spots`.
 */
export interface Reach {
  tests: number[];
  spots: number[];
}

// ---- Reach

/**
 * The state of one line of source code.
 * - `failed`: a failing test reaches the line.
 * - `passed`: only passing tests reach it.
 * - `partial`: only passing tests reach it, but a branch on the line was never taken.
 * - `unreached`: no test reaches it, and every test file that may load the module has run.
 */
export interface LineState {
  line: number;
  state: 'failed' | 'partial' | 'passed' | 'unreached';
  outdated?: boolean;
}

export interface ReachingTest extends FileRef, TestRef {
  /** The code has changed since the test reached the line. */
  outdated?: boolean;
}

// ---- Inputs

/** Something that a result depended on, and that has changed. It has a `file` or a `name`. */
export interface ChangedInput {
  /**
   * One of `code`, `file`, `resolution`, `variable` and `setup`, or `unrecorded` if the test file has not run as a
   * whole.
   */
  kind: string;
  /** A file or a folder. */
  file?: string;
  /** A specifier, a variable, `*` for the whole environment, or a program. */
  name?: string;
}

/** An environment variable that differs between the client's shell and the shell that started a background Jest. */
export interface DifferingVariable {
  name: string;
  /** The value in the client's shell. It is absent if the variable is not set there. */
  value?: string;
  /** The `keyedDigest` of the value in the shell that started Jest. It is absent if the variable was not set there. */
  was?: string;
}

// ---- Checks

/** A file that differs from the base of a change. */
export interface ChangedFile {
  file: string;
  /** The SHA-1 of the base's content, in base64. It is empty if the base lacks the file, and absent if it is not known. */
  before?: string;
}

/** Asks for the verdict on test files as they are on disk. Only the files that have no current pass run. */
export interface CheckRequest {
  /**
   * By default, these are all the files that the watcher's script runs. An empty list says that the script has none,
   * which fails as it does in Jest.
   */
  files?: FileRef[];
  /** Narrows `files` to those that lie at or below one of these paths, or that use one of them. */
  related?: string[];
  /** Narrows `files` to share N of M, as Jest's `--shard` does. */
  shard?: [number, number];
  /** Reuses no result. */
  all?: boolean;
  /** All the files that differ from the base. Without this list, the verdict has no `sources` and no `failedBefore`. */
  changes?: ChangedFile[];
  /** After the tests, tries mutants of these sources on the same test files. */
  mutate?: MutationRequest;
}

/** One test, or without `test`, a test file's failure outside its tests. */
export interface TestOrFile extends FileRef {
  test?: TestRef;
}

export interface CheckedSource {
  file: string;
  /** Whether this Jest would collect coverage from the file. */
  isCovered: boolean;
  lines: LineState[];
  /**
   * The first and last line of each statement, function and branch, outermost first. It is absent if the file's code
   * is not known.
   */
  spans?: [number, number][];
  /** Why some lines have no state. */
  warnings: string[];
}

export interface CheckVerdict {
  /** A file that is in neither list was left out by Jest, because of `bail` or a `filter`. */
  ran: FileRef[];
  reused: FileRef[];
  /** The numbers of tests in the files of both lists. */
  counts: Record<Exclude<TestStatus, 'not-run'>, number>;
  /** The whole result of each file that has a failure. */
  failures: FileResult[];
  /** The failures that a record shows to have happened on the base too. */
  failedBefore: TestOrFile[];
  /** With `all`, the results that differ from those of a record that was current. `was` and `now` are statuses. */
  contradictions: (TestOrFile & { was: string; now: string })[];
  /** The changed modules that this Jest has, or that its tests use. */
  sources: CheckedSource[];
  /** Why this Jest could not record which lines the tests reach. */
  withoutReach?: string;
  /** The answer to `mutate`, for the sources that this Jest has. An older Jest leaves it out. */
  mutants?: Mutant[];
}

// ---- Unsaved text

export interface UnsavedDocument {
  file: string;
  text: string;
  /** The client's own version number for this text. Jest sends it back with the results. */
  version: number;
}

/** What a line declared, assigned or returned in one test. `titles` is empty for code that ran outside any test. */
export interface Value extends FileRef, TestRef {
  line: number;
  /** The variable, the target of the assignment, `return`, or the code of an operand. */
  name: string;
  text: string;
  /** The test failed in the run that gave the value. */
  failed?: boolean;
}

/**
 * The steps of one test. Only jest-tether's own clients can play it, because the inside of `parts` changes whenever
 * `format` does. `files` are the modules whose steps were recorded.
 */
export interface PackedRecording {
  format: number;
  files: string[];
  parts: string[];
}

// ---- From Jest to a client

/**
 * The first message of every connection. Its `type`, `protocol` and `version` fields are the same in every protocol
 * version.
 */
export interface JestHello {
  type: 'hello';
  protocol: number;
  /** The version of the jest-tether package. */
  version: string;
  /** An id for this process. Unlike a pid, it is also unique across containers. */
  id: string;
  pid: number;
  rootDir: string;
  jestVersion: string;
  watching: boolean;
  /** How this Jest was started. An older jest-tether omits this. `configFile` is set if `--config` names a file. */
  start?: { cwd: string; args: string[]; configFile?: string };
  /**
   * The value of `JEST_TETHER_OWNER`. It is set if an editor started this watcher, which then runs tests only on
   * command.
   */
  owner?: string;
  /**
   * This is set if the owner is `jest-tether start`. It names the folder that Jest was started for, and the file that
   * holds Jest's output.
   */
  background?: { rootDir: string; output: string };
  /** On Windows, random hex digits that are new for each connection. They ask the other end to send a `proof`. */
  challenge?: string;
}

/** On Windows, each end's answer to a hello with a `challenge`. Our client does not pass it on as an event. */
export interface ProofMessage {
  type: 'proof';
  signature: string;
}

/**
 * The watch plugin provides `commands` and `run-options`, and the runner provides the others. `reach` is listed only while reach is on.
 * Every watcher takes the command `check`, and one with that capability can use the store for it. Clients ignore names
 * that they do not know.
 */
export type Capability =
  | 'commands'
  | 'run-options'
  | 'exact-selection'
  | 'debug'
  | 'coverage-per-test'
  | 'reach'
  | 'unsaved'
  | 'environment'
  | 'check';

export interface WatchMode {
  files: 'changed' | 'all';
  onlyFailures: boolean;
  pathPattern: string;
  namePattern: string;
}

/** Jest sends its status after the hello, and again whenever the status changes. */
export interface StatusEvent {
  type: 'status';
  capabilities: string[];
  mode?: WatchMode;
  /** The Jest config, or a module that Jest loads once such as `globalSetup`, was edited after this process read it. */
  configChanged?: boolean;
  /**
   * Why this watcher cannot run any more tests. It stays stuck until a restart, unless the cause is a run that does end
   * later.
   */
  stuck?: string;
  /**
   * A message that explains why reach, although it is on, does not work for this watcher, one of its projects or a
   * module.
   */
  reachLimit?: string;
}

/** Every test file that the watcher knows. It replaces the last list. */
export interface FilesEvent {
  type: 'files';
  projects: { name: string | null; rootDir: string; files: string[] }[];
  /** The listed files that the path patterns of the editor's own Jest leave out. A `run` without `files` skips them. */
  filteredOut?: string[];
}

/** Jest has sent all the state that it had before the client connected. The events that follow are live. */
export interface SyncedEvent {
  type: 'synced';
}

export interface RunStartEvent {
  type: 'run-start';
  run: number;
  /** The ids of the commands that this run answers. The list is empty if Jest or the terminal started the run. */
  commands: string[];
}

export interface FileStartEvent extends FileRef {
  type: 'file-start';
  run: number;
  /** How many of the run's files have their result, and how many files the run has. An older jest-tether omits this. */
  progress?: { done: number; total: number };
}

export interface TestStartEvent extends FileRef {
  type: 'test-start';
  run: number;
  test: TestRef;
}

/**
 * One test's result, sent before its file has finished. The `file-result` that follows repeats it and takes precedence.
 */
export interface TestResultEvent extends FileRef {
  type: 'test-result';
  run: number;
  test: TestResult;
}

export interface FileResultEvent extends FileResult {
  type: 'file-result';
  /**
   * The run's number. It is absent in the state that a new client gets before `synced`, and for an earlier result that
   * has become current again.
   */
  run?: number;
}

/** This event precedes a run's `coverage` events if the run has coverage per test. */
export interface CoverageTestsEvent {
  type: 'coverage-tests';
  run: number;
  tests: (FileRef & TestRef)[];
}

/** The coverage of one source file. A run with coverage sends one such event for each file at its end. */
export interface CoverageEvent {
  type: 'coverage';
  run: number;
  file: string;
  spots: Spot[];
  reaches?: Reach[];
}

/** A worker of a `debug` run waits until a debugger has attached to this address on Jest's loopback. */
export interface DebuggerEvent {
  type: 'debugger';
  run: number;
  url: string;
}

export interface RunEndEvent {
  type: 'run-end';
  run: number;
  outcome: 'completed' | 'cancelled' | 'failed';
  /** Why the run as a whole failed, such as an error in `globalSetup`. */
  error?: Failure;
  /** `.snap` files whose test file is gone. */
  obsoleteSnapshotFiles?: string[];
  /** The logs of the files that the run began but did not finish. They hold no results. This field needs the runner. */
  unfinished?: FileResult[];
}

/** Files changed on disk. The results of the `affected` test files are outdated until they run again. */
export interface ChangedEvent {
  type: 'changed';
  changed: string[];
  affected: FileRef[];
}

/**
 * Wraps an event of a `run-unsaved` command. Only the client that sent the command gets it.
 *
 * The results of that client's previous `run-unsaved` that are still valid come first, without `run`. Then a `changed`
 * event lists the test files whose results the text may change. The events of the run itself follow.
 */
export interface UnsavedEvent {
  type: 'unsaved';
  command: string;
  documents: Omit<UnsavedDocument, 'text'>[];
  event:
    | ChangedEvent
    | RunStartEvent
    | FileStartEvent
    | TestStartEvent
    | TestResultEvent
    | FileResultEvent
    | RunEndEvent;
}

/** A change on disk has outdated the results of this client's last `run-unsaved`. */
export interface UnsavedOutdatedEvent {
  type: 'unsaved-outdated';
}

export type RefusalCode =
  | 'invalid'
  | 'unknown-command'
  | 'unsupported'
  | 'unproved'
  | 'no-match'
  | 'nothing-to-do'
  | 'cannot-write'
  | 'not-a-module'
  | 'too-large'
  | 'needs-restart'
  | 'cancelled'
  | 'run-failed';

/** Every command gets exactly one reply. If the command caused a run, the reply comes after that run's `run-end`. */
export interface Reply {
  type: 'reply';
  /** The command's id, or null if the message was too broken to have one. */
  id: string | null;
  run?: number;
  /** `code` is a RefusalCode or one from a later version. `message` names the cause and the remedy. */
  error?: { code: string; message: string };
  /** The run took place, but Jest fails it for a reason besides its tests, such as an unmet `coverageThreshold`. */
  failure?: string;
  /** The answer to `lines`, in line order. A line is left out if too little is known about it. */
  lines?: LineState[];
  /** The answer to `reach`. */
  tests?: ReachingTest[];
  /** The answer to `dependents`. */
  files?: FileRef[];
  /** The answer to `value`, in the order in which each test produced the values. */
  values?: Value[];
  operands?: Value[];
  /** A message that says what `values` leaves out, if a limit was reached. */
  omitted?: string;
  /** Sentences that say why the answer may be incomplete, or may differ from what a real run gives. */
  warnings?: string[];
  /** The files that an `automatic` run did not finish, because a newer edit replaced that run. */
  unfinished?: FileRef[];
  /** `current` and `inputs` are the answer to `why`. */
  current?: boolean;
  inputs?: ChangedInput[];
  /** The answer to `check`. */
  verdict?: CheckVerdict;
  /** `recording` and `result` are the answer to `record`. The result holds only the test that was recorded. */
  recording?: PackedRecording;
  result?: FileResult;
  /** The answer to `cancel`: whether there was something to stop or to withdraw. */
  cancelled?: boolean;
}

/**
 * The answer to a plain HTTP `GET /status` on a Jest's socket. It holds what a new client would get, except the
 * results.
 */
export interface Summary {
  hello: JestHello;
  status: StatusEvent;
  files?: FilesEvent;
  /** Whether a run is under way. A run on unsaved text counts too. */
  running: boolean;
  /** What the watcher is busy with, in words for people, such as `a run for VS Code, in a.test.js`. */
  activity?: string;
}

export type JestEvent =
  | JestHello
  | StatusEvent
  | FilesEvent
  | SyncedEvent
  | RunStartEvent
  | FileStartEvent
  | TestStartEvent
  | TestResultEvent
  | FileResultEvent
  | CoverageTestsEvent
  | CoverageEvent
  | DebuggerEvent
  | RunEndEvent
  | ChangedEvent
  | UnsavedEvent
  | UnsavedOutdatedEvent
  | MutationProgressEvent
  | Reply;

// ---- From a client to Jest

export interface ClientHello {
  type: 'hello';
  protocol: number;
  /** The client's name, which the terminal shows when the user presses the watch plugin's key. */
  name: string;
  /** The same kind of challenge as in `JestHello`. */
  challenge?: string;
}

/**
 * A title as it is written. For a title that is known only at run time, an array holds its fixed parts, and any text
 * may lie between them.
 */
export type TitlePattern = string | string[];

/** Picks tests by position. `count` tests are declared on `lines`, and those from index `first` to `last` are picked. */
export interface TestPlace {
  lines: [number, number];
  count: number;
  first: number;
  last: number;
}

/** Picks the tests that match every field that is given. */
export interface TestSelector {
  titles?: TitlePattern[];
  /** If this is true, `titles` names a group, and every test in that group is picked. */
  group?: boolean;
  /** The test's `nth`, as in `TestRef`. It is ignored without the capability `exact-selection`. */
  nth?: number;
  /**
   * The first and last line of the code that declares the tests. They are ignored without the capability
   * `exact-selection`.
   */
  lines?: [number, number];
  /** The titles joined by one space. */
  fullName?: string;
  /** A regular expression for a part of the full name, in which case is ignored. It needs the capability `run-options`. */
  namePattern?: string;
  /**
   * The places to pick instead if no test matches the other fields, as when a title holds a date. This field needs the
   * capability `exact-selection`.
   */
  places?: TestPlace[];
}

export interface FileSelection {
  file: string;
  /** If this is absent, the file runs in every project that has it. */
  project?: string | null;
  /** If this is absent, the whole file is included. */
  include?: TestSelector[];
  exclude?: TestSelector[];
  /** With `snapshots: 'prune'`, the only keys that may be removed. By default, every obsolete key is removed. */
  pruneKeys?: string[];
}

/**
 * Asks for one run, which leaves the watcher's mode and filters unchanged. Without `files` and `related`, all tests
 * run.
 */
export interface RunRequest {
  files?: FileSelection[];
  /** Also run the test files that depend on these files. */
  related?: string[];
  /** Run only the files that lack a current result. If there are none, the reply has no `run`. */
  outdated?: boolean;
  /** `update` accepts the snapshots of the selection and removes none. `prune` removes obsolete ones and changes none. */
  snapshots?: 'update' | 'prune';
  coverage?: boolean;
  /** Run the tests under a debugger. This needs the capability `debug`. */
  debug?: boolean;
  /**
   * An edit caused this run, so a newer edit that outdates the run cancels it. A run with `snapshots` is not cancelled.
   */
  automatic?: boolean;
  /** Stops at the first failing test. Like `ci`, this needs the capability `run-options`. */
  bail?: boolean;
  /** Writes no new snapshot, as with Jest's `--ci`. */
  ci?: boolean;
}

export const WATCH_KEYS = ['a', 'u', 'f', 'o', 'c', 'enter'] as const;
export type WatchKey = (typeof WATCH_KEYS)[number];

/**
 * Both queries need the capability `reach`. They run no tests and skip the queue. Line numbers refer to the file on
 * disk. With `unsaved`, they refer to the text of this client's last `run-unsaved`.
 */
export type ReachQuery = ({ type: 'lines' } | { type: 'reach'; line: number }) & {
  file: string;
  unsaved?: boolean;
};

/**
 * These commands need the capability `unsaved`. They write nothing, and neither the terminal nor other clients see them.
 */
export type UnsavedCommand =
  | {
      type: 'run-unsaved';
      documents: UnsavedDocument[];
      /** By default, the files whose results the text may change are run. If there are none, the reply has no `run`. */
      files?: FileSelection[];
      /**
       * A test file is stopped and fails if it reports nothing for this long, plus twice the time that it takes on the
       * saved text.
       */
      timeoutMs?: number;
      /** The text is compiled at once, but nothing runs or is reported before this time has passed. */
      delayMs?: number;
      /** Jest's options of the same names. They need the capability `run-options`, and Jest 29.5 or later. */
      seed?: number;
      randomize?: boolean;
    }
  /** Reruns the tests that reach the lines from `line` to `endLine`. This command also needs the capability `reach`. */
  | {
      type: 'value';
      file: string;
      line: number;
      endLine?: number;
      /** Gives only the values of the tests with this full name. */
      test?: string;
      /** Also gives the operands of the lines, such as the `a` and the `f(b)` of `a + f(b)`. */
      operands?: boolean;
      documents?: UnsavedDocument[];
      timeoutMs?: number;
    }
  /** Runs one test of a test file and records its steps: the first of `include` that fails, or else the first. */
  | {
      type: 'record';
      file: string;
      project?: string | null;
      include?: TestSelector[];
      documents?: UnsavedDocument[];
      /** The recording ends when the file has used this much processor time, plus twice the time that it usually takes. */
      timeoutMs?: number;
    };

export type CommandBody =
  | ReachQuery
  | UnsavedCommand
  /**
   * Asks which test files depend on a file. Without `onDisk`, it is refused for a file whose unsaved text could not be
   * run.
   */
  | { type: 'dependents'; file: string; onDisk?: boolean }
  /**
   * Asks whether a test file's result is current, and if not, which inputs have changed. It runs no tests and skips the
   * queue.
   */
  | { type: 'why'; file: string; project?: string | null }
  /**
   * Sets variables for this client's later runs. It needs the capability `environment`, which only a background Jest
   * has.
   */
  | { type: 'set-environment'; variables: DifferingVariable[] }
  /** Turns reach on or off at once. Turning it off discards what was recorded. */
  | { type: 'set-reach'; on: boolean }
  | ({ type: 'run' } & RunRequest)
  | ({ type: 'check' } & CheckRequest)
  | { type: 'key'; key: WatchKey }
  /**
   * Withdraws or stops the command with the id `command`. Without that id, it stops the current run, whoever asked for
   * it.
   */
  | { type: 'cancel'; command?: string };

/** The client chooses the `id`. Other clients see it in `run-start`, so it should be random. */
export type Command = CommandBody & { id: string };

export type ClientMessage = ClientHello | Command;
