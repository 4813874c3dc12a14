/**
 * Everything that Jest and a client say to each other: one JSON object per WebSocket message.
 * Paths are absolute, lines and columns count from 1, and no text holds colour codes.
 */

/** Rises only for a change that an older peer would misread. New fields, events and commands keep it. */
export const PROTOCOL_VERSION = 1;

// ---- Tests and their results

/**
 * A test file as one Jest project sees it. `project` is null where the config has no projects. Where projects of one
 * name share the file, the later ones are `name #2` and so on.
 */
export interface FileRef {
  file: string;
  project: string | null;
}

/** A test within its file. `nth` counts, from 0, the earlier tests with the very same titles. */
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
  /** Without the stack, which is in `stack`. */
  message: string;
  /** The failing line of the test file, where the stack passes through it. */
  line?: number;
  expected?: string;
  actual?: string;
  /** Innermost first, without the frames of Node and Jest. */
  stack: StackFrame[];
  /** Set when updating the snapshot would mend this failure. `key` names the entry in a `.snap` file. */
  snapshot?: { inline: boolean; key?: string };
}

export interface Log {
  text: string;
  /** The console method (log, warn, error, ...), or `stdout` or `stderr` for a write to that stream of the process. */
  level: string;
  /** The line of the test file that led to the call. */
  line?: number;
  /** The call itself, where that is in another file. */
  origin?: StackFrame;
}

/** `not-run` is no verdict: a filter left the test out, so whatever was known about it still stands. */
export type TestStatus = 'passed' | 'failed' | 'skipped' | 'todo' | 'not-run';

export interface TestResult extends TestRef {
  status: TestStatus;
  /** Where the test was declared. Needs the runner or Jest's `testLocationInResults`. */
  line?: number;
  durationMs?: number;
  errors?: Failure[];
  logs?: Log[];
  /** Passed only on a retry, or gave another verdict in an earlier run with the same inputs. */
  flaky?: boolean;
  /** Compared a snapshot. Needs the runner. */
  usesSnapshot?: boolean;
  /** The code has changed since this verdict. */
  outdated?: boolean;
}

export interface FileResult extends FileRef {
  /** Every test that the file declares, in order. Empty when the file did not load. */
  tests: TestResult[];
  /** A failure outside any test: a load error, an `afterAll` hook, a worker that died. */
  error?: Failure;
  /** Console output that belongs to no one test. */
  logs?: Log[];
  durationMs?: number;
  /** Keys in the `.snap` file that no test uses. Absent when this run could not tell. */
  obsoleteSnapshots?: string[];
  /** The file's `.snap` file, whether or not it exists. Needs the runner; otherwise assume Jest's default place. */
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
  /** Exclusive. Absent: the end of the line. */
  endColumn?: number;
  count: number;
  /** Of a function. */
  name?: string;
  /** Of an arm: the line and column of the `if`, `?:` or `switch` that it belongs to. */
  branchAt?: [number, number];
}

/** Tests that reached the very same spots of a file. Indexes into the run's `coverage-tests` and the file's `spots`. */
export interface Reach {
  tests: number[];
  spots: number[];
}

// ---- Reach

/**
 * `failed`: a failing test reaches the line. `passed`: only passing tests do. `partial`: the same, but a branch on it was
 * never taken. `unreached`: no test does, and every test file that may load the module has run.
 */
export interface LineState {
  line: number;
  state: 'failed' | 'partial' | 'passed' | 'unreached';
  outdated?: boolean;
}

export interface ReachingTest extends FileRef, TestRef {
  /** It reached the line on code that has changed since. */
  outdated?: boolean;
}

// ---- Inputs

/** Something that a result depended on, and that has changed. It has a `file` or a `name`. */
export interface ChangedInput {
  /** `code`, `file`, `resolution`, `variable`, `setup`, or `unrecorded` for a file that has not run as a whole. */
  kind: string;
  /** A file or a folder. */
  file?: string;
  /** A specifier, a variable, `*` for the whole environment, or a program. */
  name?: string;
}

/** A variable in which a shell differs from the one that has started a background Jest. */
export interface DifferingVariable {
  name: string;
  /** Absent where it is not set. */
  value?: string;
  /** The `keyedDigest` of the value in that other shell. Absent where it was not set. */
  was?: string;
}

// ---- Unsaved text

export interface UnsavedDocument {
  file: string;
  text: string;
  /** The client's own number for this text. It comes back with the results. */
  version: number;
}

/** What a line declared, assigned or returned in one test. `titles` is empty for code that ran outside any test. */
export interface Value extends FileRef, TestRef {
  line: number;
  /** The variable, the target of the assignment, or `return`. */
  name: string;
  text: string;
}

// ---- From Jest to a client

/** The first message of every connection. Its `type`, `protocol` and `version` never change shape. */
export interface JestHello {
  type: 'hello';
  protocol: number;
  /** Of the jest-tether package. */
  version: string;
  /** Unique to this process, also across containers, where a pid is not. */
  id: string;
  pid: number;
  rootDir: string;
  jestVersion: string;
  watching: boolean;
  /** How this Jest was started. An older Jest does not say. `configFile` is there where `--config` names a file. */
  start?: { cwd: string; args: string[]; configFile?: string };
  /** The value of `JEST_TETHER_OWNER`: set where an editor started this watcher, which then runs only on command. */
  owner?: string;
  /** Set where `jest-tether start` is that owner: the folder that it was started for, and the file with Jest's output. */
  background?: { rootDir: string; output: string };
  /** On Windows: random hex digits, new for each connection. They ask for a `proof`. */
  challenge?: string;
}

/** On Windows, each end's answer to a hello with a `challenge`. Our client does not pass it on as an event. */
export interface ProofMessage {
  type: 'proof';
  signature: string;
}

/** `commands` comes with the watch plugin, and the others with the runner; `reach` only while it is on. Clients ignore names they do not know. */
export type Capability =
  'commands' | 'exact-selection' | 'debug' | 'coverage-per-test' | 'reach' | 'unsaved' | 'environment';

export interface WatchMode {
  files: 'changed' | 'all';
  onlyFailures: boolean;
  pathPattern: string;
  namePattern: string;
}

/** Sent after the hello, and again whenever it changes. */
export interface StatusEvent {
  type: 'status';
  capabilities: string[];
  mode?: WatchMode;
  /** The Jest config, or a module that Jest loads once such as `globalSetup`, was edited after this process read it. */
  configChanged?: boolean;
  /** Why this watcher can run nothing more. It stays so until a restart, unless the cause is a run that ends after all. */
  stuck?: string;
  /** Reach is on, but cannot serve this watcher, one of its projects or a module. It names the cause. */
  reachLimit?: string;
}

/** Every test file that the watcher knows. It replaces the last list. */
export interface FilesEvent {
  type: 'files';
  projects: { name: string | null; rootDir: string; files: string[] }[];
  /** Those of the files that the path patterns of an editor's Jest leave out. A `run` without `files` skips them. */
  filteredOut?: string[];
}

/** The state from before the connection is complete. What follows is live. */
export interface SyncedEvent {
  type: 'synced';
}

export interface RunStartEvent {
  type: 'run-start';
  run: number;
  /** The ids of the commands that this run answers. Empty for a run that Jest or the terminal started. */
  commands: string[];
}

export interface FileStartEvent extends FileRef {
  type: 'file-start';
  run: number;
  /** How many of the run's files have their result, and how many it has in all. Absent from an older Jest. */
  progress?: { done: number; total: number };
}

export interface TestStartEvent extends FileRef {
  type: 'test-start';
  run: number;
  test: TestRef;
}

/** An early verdict. The `file-result` that follows repeats it, and has the last word. */
export interface TestResultEvent extends FileRef {
  type: 'test-result';
  run: number;
  test: TestResult;
}

export interface FileResultEvent extends FileResult {
  type: 'file-result';
  /** Absent in the state that a new client gets before `synced`, and for an earlier result that is current again. */
  run?: number;
}

/** Comes ahead of a run's `coverage` events where it has coverage per test. */
export interface CoverageTestsEvent {
  type: 'coverage-tests';
  run: number;
  tests: (FileRef & TestRef)[];
}

/** One for each source file, at the end of a run with coverage. */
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
  /** The logs of the files that the run had begun and did not finish. They hold no verdict. Needs the runner. */
  unfinished?: FileResult[];
}

/** Files changed on disk. The results of the `affected` test files are outdated until they run again. */
export interface ChangedEvent {
  type: 'changed';
  changed: string[];
  affected: FileRef[];
}

/**
 * An event of a `run-unsaved`, which only its sender gets. First come the results of that client's last such run which
 * still hold, without `run`. Then `changed` lists the files whose verdicts the text may change, and then the run follows.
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

/** Every command gets exactly one, after the `run-end` of the run that it caused. */
export interface Reply {
  type: 'reply';
  /** Null when the message was too broken to have an id. */
  id: string | null;
  run?: number;
  /** `code` is a RefusalCode or one from a later version. `message` names the cause and the remedy. */
  error?: { code: string; message: string };
  /** The run took place, but Jest fails it for a reason besides its tests, such as an unmet `coverageThreshold`. */
  failure?: string;
  /** The answer to `lines`, in their order. A line about which too little is known is left out. */
  lines?: LineState[];
  /** The answer to `reach`. */
  tests?: ReachingTest[];
  /** The answer to `dependents`. */
  files?: FileRef[];
  /** The answer to `value`, in the order in which each test came to them. */
  values?: Value[];
  /** Says what `values` leaves out, where a limit was met. */
  omitted?: string;
  /** Sentences that say why the answer may be incomplete, or may differ from what a real run gives. */
  warnings?: string[];
  /** For an `automatic` run that a newer edit has replaced: the files that it did not finish. */
  unfinished?: FileRef[];
  /** These two are the answer to `why`. */
  current?: boolean;
  inputs?: ChangedInput[];
  /** The answer to `cancel`: whether there was something to stop or to withdraw. */
  cancelled?: boolean;
}

/** The answer to a plain HTTP `GET /status` on a Jest's socket: what it would tell a new client, but for the results. */
export interface Summary {
  hello: JestHello;
  status: StatusEvent;
  files?: FilesEvent;
  /** Also true during a run on unsaved text. */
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
  | Reply;

// ---- From a client to Jest

export interface ClientHello {
  type: 'hello';
  protocol: number;
  /** Shown in the terminal by the plugin's key. */
  name: string;
  /** As in Jest's hello. */
  challenge?: string;
}

/** A title as written, or the fixed parts of one that is known only at run time, with any text between them. */
export type TitlePattern = string | string[];

/** Of the `count` tests that are declared on `lines`, those from index `first` to `last`. */
export interface TestPlace {
  lines: [number, number];
  count: number;
  first: number;
  last: number;
}

/** Picks the tests that agree with every field given. */
export interface TestSelector {
  titles?: TitlePattern[];
  /** `titles` name a group: pick every test below it. */
  group?: boolean;
  /** Needs `exact-selection`, and is ignored without it. */
  nth?: number;
  /** First and last line of the code that declares the tests. Needs `exact-selection`, and is ignored without it. */
  lines?: [number, number];
  /** The titles joined by one space. */
  fullName?: string;
  /** Picked instead if no test agrees with the rest, as when a title holds a date. Needs `exact-selection`. */
  places?: TestPlace[];
}

export interface FileSelection {
  file: string;
  /** Absent: every project that has the file. */
  project?: string | null;
  /** Absent: the whole file. */
  include?: TestSelector[];
  exclude?: TestSelector[];
  /** With `snapshots: 'prune'`, the only keys that may be removed. Absent: every obsolete one. */
  pruneKeys?: string[];
}

/** One run that leaves the watcher's mode and filters as they were. With no `files` and no `related`: everything. */
export interface RunRequest {
  files?: FileSelection[];
  /** Also run the test files that depend on these files. */
  related?: string[];
  /** Only those of the files that lack a current result. If none does, the reply has no `run`. */
  outdated?: boolean;
  /** `update` accepts the snapshots of the selection and removes none. `prune` removes obsolete ones and changes none. */
  snapshots?: 'update' | 'prune';
  coverage?: boolean;
  /** Needs the capability `debug`. */
  debug?: boolean;
  /** An edit caused this run, so a newer edit that outdates it cancels it. That does not hold for `snapshots`. */
  automatic?: boolean;
}

export const WATCH_KEYS = ['a', 'u', 'f', 'o', 'c', 'enter'] as const;
export type WatchKey = (typeof WATCH_KEYS)[number];

/**
 * These need the capability `reach`. They run nothing and skip the queue. Lines are those of the file on disk, or with
 * `unsaved` those of the text of this client's last `run-unsaved`.
 */
export type ReachQuery = ({ type: 'lines' } | { type: 'reach'; line: number }) & {
  file: string;
  unsaved?: boolean;
};

/** Both need the capability `unsaved`. They write nothing, and show neither in the terminal nor to other clients. */
export type UnsavedCommand =
  | {
      type: 'run-unsaved';
      documents: UnsavedDocument[];
      /** Absent: the files whose verdicts the text may change. If there are none, the reply has no `run`. */
      files?: FileSelection[];
      /** A test file that gives no sign of life for this long, plus twice its time on disk, is ended and fails. */
      timeoutMs?: number;
      /** The text is compiled at once, but nothing runs or is reported before this time has passed. */
      delayMs?: number;
    }
  /** Reruns the tests that reach the lines from `line` to `endLine`. It also needs `reach`. */
  | {
      type: 'value';
      file: string;
      line: number;
      endLine?: number;
      documents?: UnsavedDocument[];
      timeoutMs?: number;
    };

export type CommandBody =
  | ReachQuery
  | UnsavedCommand
  /** The test files that depend on a file. Without `onDisk`, it is refused for one whose unsaved text could not be run. */
  | { type: 'dependents'; file: string; onDisk?: boolean }
  /** Whether a test file's result is current, and if not, which inputs have changed. It runs nothing and skips the queue. */
  | { type: 'why'; file: string; project?: string | null }
  /** This client's later runs have these variables. It needs the capability `environment`, which only a background Jest has. */
  | { type: 'set-environment'; variables: DifferingVariable[] }
  /** Takes effect at once. What was recorded is forgotten when reach is turned off. */
  | { type: 'set-reach'; on: boolean }
  | ({ type: 'run' } & RunRequest)
  | { type: 'key'; key: WatchKey }
  /** Withdraws or stops the command with the id `command`. Without one, stops the current run, whoever asked for it. */
  | { type: 'cancel'; command?: string };

/** `id` is the client's choice. Other clients see it in `run-start`, so it should be random. */
export type Command = CommandBody & { id: string };

export type ClientMessage = ClientHello | Command;
