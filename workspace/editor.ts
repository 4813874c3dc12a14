/** What the workspace asks of the editor around it. An adapter implements these, and calls `Workspace` and `Folder`. */
import type { ShownValue } from '../features/values/editor/value-text';
import type { Place } from '../project/launch/launch-error';
import type { FolderSettings } from '../project/settings/settings';
import type { CoverageEvent, FileRef, LineState } from '../protocol/messages';
import type { Run } from './runs/run';
import type { Passage } from './runs/run-log-text';
import type { Diagnostic } from './tree/diagnostics';
import type { Mark, TestFile } from './tree/marks';
import type { Progress } from './tree/redraw-queue';
import type { Target } from './tree/targets';

/** Something that the user can do about a warning. The editor offers each as a button. */
export type Remedy = 'set-up' | 'show-output' | 'switch-off' | 'run-pretest' | 'review-snapshots';

/** All texts are plain, and may hold the user's own words. */
export interface Messages {
  log(level: 'trace' | 'info' | 'warn', text: string): void;
  logError: (error: unknown) => void;
  /** A message that goes away by itself, as in a status bar. */
  remark(text: string): void;
  /** `place` is where to mend the cause. The text names it too, so an editor need not offer to open it. */
  warn(text: string, remedies?: Remedy[], place?: Place): void;
  showError: (error: unknown, remedies?: Remedy[], place?: Place) => void;
}

/** Small values that outlast a reload of the window. */
export interface Memory {
  get(key: string): unknown;
  update(key: string, value: unknown): unknown;
}

/** Draws one folder's tests. */
export interface TestView {
  /** Adds or redraws a file. No other file is drawn until the promise has settled. */
  showFile(file: TestFile, progress: Progress): void | Promise<void>;
  removeFile(ref: FileRef): void;
  /** Replaces the folders whose Jest has not listed its files yet. `Folder.unfold` starts that Jest. */
  showUnlistedFolders(paths: string[]): void;
  /** Replaces all the diagnostics of that file. */
  showDiagnostics(file: string, diagnostics: Diagnostic[]): void;

  startRun(run: Run): void;
  showQueued(run: Run, test: Target): void;
  showBusy(run: Run, ref: FileRef): void;
  /** Adds to the run's account. The text has a terminal's colour codes. */
  print(run: Run, passages: Passage[]): void;
  /** The marks are those of the chosen tests, which the run could not run. */
  showRefusal(run: Run, marks: Mark[]): void;
  showRunFailure(run: Run, mark: Mark): void;
  removeRunFailure(): void;
  /** `tests` has the target of each test that `reaches` counts. Without `run`, nobody here asked for coverage. */
  showCoverage(files: CoverageEvent[], tests: (Target | undefined)[], run?: Run): void | Promise<void>;
  endRun(run: Run): void;
}

/** Draws the state of each line of a source file. */
export interface LineView {
  /** False while the user has hidden the states. Jest is then not asked for them. */
  isShown(): boolean;
  /** Replaces all the states of that file. The lines are those of its open document. */
  show(file: string, states: LineState[]): void;
}

/** Draws what Show Values has found. */
export interface ValueView {
  /** Replaces all the values of that file. The lines are those of its open document. */
  show(file: string, values: ShownValue[]): void;
}

/** An entry of launch.json, in the terms of the JavaScript Debugger. */
export interface DebugConfiguration {
  name: string;
  type: string;
  request: string;
  [field: string]: unknown;
}

export interface Debugger {
  /** The user's own entries. */
  launchEntries(): DebugConfiguration[];
  /** Resolves when the session has ended. `signal` ends it. */
  debug(configuration: DebugConfiguration, run: Run, signal: AbortSignal): Promise<void>;
}

export interface FolderEditor {
  view: TestView;
  lineView: LineView;
  valueView: ValueView;
  messages: Messages;
  memory: Memory;
  debugger: Debugger;
  /** Throws where a setting is invalid. */
  readSettings: () => FolderSettings;
  /** Whether the unsaved edits of these files may be saved, which may take a question. */
  maySave: (files: string[]) => Promise<boolean>;
}
