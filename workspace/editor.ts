/**
 * The interfaces that the workspace needs from an editor. The VS Code extension and the language server each implement
 * them, and call `Workspace` and `Folder` in turn.
 */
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

/** Shows messages to the user. Every text is plain text, and may quote what the user has written. */
export interface Messages {
  log(level: 'trace' | 'info' | 'warn', text: string): void;
  logError: (error: unknown) => void;
  /** Shows a message that goes away by itself, as in a status bar. */
  remark(text: string): void;
  /**
   * `place` is where the user can fix the cause. The text names that place too, so an editor need not offer to open it.
   */
  warn(text: string, remedies?: Remedy[], place?: Place): void;
  showError: (error: unknown, remedies?: Remedy[], place?: Place) => void;
}

/** Stores small values that survive a reload of the window. */
export interface Memory {
  get(key: string): unknown;
  update(key: string, value: unknown): unknown;
}

/** Draws one folder's tests. */
export interface TestView {
  /** Adds or redraws a file. No other file is drawn until the promise has settled. */
  showFile(file: TestFile, progress: Progress): void | Promise<void>;
  removeFile(ref: FileRef): void;
  /** Replaces the list of folders whose Jest has not listed its test files yet. `Folder.unfold` starts that Jest. */
  showUnlistedFolders(paths: string[]): void;
  /** Replaces all the diagnostics of that file. */
  showDiagnostics(file: string, diagnostics: Diagnostic[]): void;

  startRun(run: Run): void;
  showQueued(run: Run, test: Target): void;
  showBusy(run: Run, ref: FileRef): void;
  /** Adds text to the run log. The text contains a terminal's colour codes. */
  print(run: Run, passages: Passage[]): void;
  /** Shows that the run could not run the chosen tests. There is one mark for each of those tests. */
  showRefusal(run: Run, marks: Mark[]): void;
  /** Makes a run count as failed, if the editor counts runs by their marks. The user is told the cause separately. */
  countAsFailed?(run: Run, mark: Mark): void;
  showRunFailure(run: Run, mark: Mark): void;
  removeRunFailure(): void;
  /**
   * `tests` holds the target of each test that the files' `reaches` refer to by index. `run` is undefined if the
   * coverage was not requested in this editor.
   */
  showCoverage(files: CoverageEvent[], tests: (Target | undefined)[], run?: Run): void | Promise<void>;
  endRun(run: Run): void;
}

/** Draws the state of each line of a source file. */
export interface LineView {
  /** Returns false while the user has hidden the line states. Jest is not asked for them during that time. */
  isShown(): boolean;
  /** Replaces all the line states of the file. The line numbers refer to the file's open document. */
  show(file: string, states: LineState[]): void;
}

/** Draws the values that the Show Values command has found. */
export interface ValueView {
  /** Replaces all the values of the file. The line numbers refer to the file's open document. */
  show(file: string, values: ShownValue[]): void;
}

/** An entry of launch.json, in the format of VS Code's JavaScript Debugger. */
export interface DebugConfiguration {
  name: string;
  type: string;
  request: string;
  [field: string]: unknown;
}

export interface Debugger {
  /** Returns the user's own entries in launch.json. */
  launchEntries(): DebugConfiguration[];
  /** Starts a debug session, and resolves when it has ended. Aborting `signal` ends the session. */
  debug(configuration: DebugConfiguration, run: Run, signal: AbortSignal): Promise<void>;
}

export interface FolderEditor {
  view: TestView;
  lineView: LineView;
  valueView: ValueView;
  messages: Messages;
  memory: Memory;
  debugger: Debugger;
  /** Throws if a setting is invalid. */
  readSettings: () => FolderSettings;
  /** Resolves to whether the unsaved edits of these files may be saved. The editor may ask the user first. */
  maySave: (files: string[]) => Promise<boolean>;
}
