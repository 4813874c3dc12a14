import { basename } from 'node:path';
import type { JestProcess } from '../../client/jest-process';
import type { UnsavedDocuments } from '../../features/unsaved/editor/unsaved-documents';
import type { UnsavedEvents } from '../../features/unsaved/editor/unsaved-events';
import { isJestUnavailable } from '../../project/launch/launch-error';
import type {
  CommandBody,
  FileRef,
  FileSelection,
  Reply,
  RunRequest,
  WatchKey,
} from '../../protocol/messages';
import { fileKey } from '../../protocol/results';
import { messageOf, TetherError } from '../../protocol/tether-error';
import { walkTree } from '../outline/tree';
import type { Services } from '../services';
import { errorMark, type Mark } from '../tree/marks';
import { refOf, type Target } from '../tree/targets';
import type { TestTree } from '../tree/test-tree';
import type { Notices } from '../watchers/notices';
import type { Watchers } from '../watchers/watchers';
import { inEditor, subjectOf } from './causes';
import { Run, type TestRequest } from './run';
import type { RunLog } from './run-log';
import type { Passage } from './run-log-text';
import type { RunTracker } from './run-tracker';
import { Selection } from './selection';

/**
 * Sends a command, and resolves when Jest has answered. The results are shown on the run that this function was made
 * for.
 */
export type Send = (watcher: JestProcess, body: CommandBody) => Promise<Reply | undefined>;

interface RunOptions {
  name?: string;
  snapshots?: RunRequest['snapshots'];
  /** Returns the only snapshot keys of a file that `snapshots: 'prune'` may remove. */
  pruneKeys?: (ref: FileRef) => string[];
  /** Narrows the request to these files. */
  onlyFiles?: FileRef[];
  /** Runs the text on disk, even if the editor has unsaved text. */
  savedText?: boolean;
  /** Text to print at the start of the run log. */
  preface?: Passage[];
}

type Collaborators = Services<'scope' | 'client' | 'queue' | 'view' | 'ready' | 'onChange'> & {
  tree: TestTree;
  tracker: RunTracker;
  watchers: Watchers;
  notices: Notices;
  unsaved: UnsavedDocuments;
  events: UnsavedEvents;
};

/** Marking a test as queued costs the editor as much as a result does, so only this many are marked. */
const MOST_SHOWN_AS_QUEUED = 500;

const KEY_NAMES: Record<WatchKey, string> = {
  a: 'Run All',
  u: 'Update Snapshots',
  f: 'Toggle Only Failed Tests',
  o: 'Run Only Changed Files',
  c: 'Clear Watch Filters',
  enter: 'Run Again',
};

const areAllFilesOf = (watcher: JestProcess, refs: FileRef[]): boolean =>
  refs.length >= watcher.projects.reduce((count, { files }) => count + files.length, 0);

/**
 * Turns the user's requests into commands to Jest. Each method that runs tests resolves to whether Jest carried out the
 * request, no matter whether the tests passed.
 */
export class Runs {
  readonly #underWay = new Set<Run>();

  constructor(private readonly parts: Collaborators) {}

  get isRunning(): boolean {
    return (
      this.#underWay.size > 0 || this.parts.client.processes.some((jest) => jest.running || jest.runsUnsaved)
    );
  }

  run(request: TestRequest, options: RunOptions = {}): Promise<boolean> {
    const { name, snapshots, pruneKeys, onlyFiles, savedText, preface } = options;
    const { scope, tree, view } = this.parts;
    const selection = new Selection(tree, request);
    const what = `${name ? `${name} of` : request.coverage ? 'Cover' : 'Run'} ${subjectOf(request, scope.root, tree)}`;
    const cause = onlyFiles ? `Started by a change, in a continuous run: ${what}` : inEditor(what);
    const only = onlyFiles && new Set(onlyFiles.map(fileKey));
    const command = { type: 'run', snapshots, coverage: request.coverage, automatic: only && true } as const;
    return this.perform(new Run(cause, name, request), (send, run) => {
      if (preface?.length) view.print(run, preface);
      if (!only) this.#showQueued(run, selection);
      const paths = onlyFiles?.map(({ file }) => file) ?? selection.paths;
      return this.parts.watchers.forFiles(paths, run.signal, async (watcher, refs) => {
        const { unsaved } = this.parts;
        // Continuous runs, snapshot updates and coverage always run the saved text.
        const mayRunUnsavedText =
          !savedText && !only && !snapshots && !request.coverage && watcher.can('unsaved');
        const { documents = [], dependents = [] } = mayRunUnsavedText
          ? await unsaved.runnableIn(watcher)
          : {};
        if (selection.isEverything && !only && dependents.length === 0 && areAllFilesOf(watcher, refs))
          return send(watcher, command);
        const files = await selection.pick(refs.filter((ref) => only?.has(fileKey(ref)) ?? true));
        for (const each of files) each.pruneKeys = pruneKeys?.({ project: null, ...each });
        const onUnsaved = new Set(dependents.map(fileKey));
        const isUnsaved = (each: FileSelection) => onUnsaved.has(fileKey({ project: null, ...each }));
        const saved = files.filter((each) => !isUnsaved(each));
        if (saved.length < files.length) {
          const unsavedCommand = { type: 'run-unsaved', documents, files: files.filter(isUnsaved) } as const;
          await this.parts.events.expecting(unsavedCommand, () => send(watcher, unsavedCommand));
        }
        if (saved.length > 0) await send(watcher, { ...command, files: saved });
      });
    });
  }

  /** Runs the tests now, and again whenever a change on disk affects them, until `signal` aborts. */
  runContinuously(request: TestRequest, signal: AbortSignal): Promise<boolean> {
    const selection = new Selection(this.parts.tree, request);
    const end = this.parts.watchers.followChanges(async (affected) => {
      const onlyFiles = affected.filter((ref) => selection.has(ref));
      if (onlyFiles.length > 0) await this.run(request, { onlyFiles });
    });
    signal.addEventListener('abort', end);
    // The first run also starts the watchers that will report the changes.
    return this.run(request);
  }

  runRelated(file: string): Promise<boolean> {
    const name = `Related to ${basename(file)}`;
    return this.perform(new Run(inEditor(`Run Tests ${name}`), name, {}), (send, { signal }) =>
      this.parts.watchers.forRelated(file, signal, (jest) => send(jest, { type: 'run', related: [file] })),
    );
  }

  /** Does what the key does in the terminal, in every watcher. */
  press(key: WatchKey): Promise<boolean> {
    return this.perform(new Run(inEditor(KEY_NAMES[key]), undefined, {}), (send, { signal }) =>
      this.parts.watchers.forKey(key, signal, (watcher, files) => {
        // A managed watcher may list files that are another's to run.
        const isPartial =
          watcher.info.owner && (key === 'a' || key === 'enter') && !areAllFilesOf(watcher, files);
        return send(watcher, isPartial ? { type: 'run', files } : { type: 'key', key });
      }),
    );
  }

  /** Shows the run in the editor for as long as `work` goes on. If `work` throws, the error is explained to the user. */
  async perform(run: Run, work: (send: Send, run: Run) => Promise<void>): Promise<boolean> {
    const { tracker, queue, ready, onChange } = this.parts;
    const sent: Promise<unknown>[] = [];
    const send: Send = (watcher, body) => {
      const answered = tracker.send(run, watcher, body);
      sent.push(answered);
      return answered;
    };
    const runLog = tracker.start(run);
    this.#underWay.add(run);
    onChange();
    try {
      await ready;
      await work(send, run);
      return !run.signal.aborted;
    } catch (error) {
      // One watcher's refusal must not cut off the results of the others.
      await Promise.allSettled(sent);
      if (!run.signal.aborted) await queue.add(() => this.#explainError(error, run, runLog));
      return false;
    } finally {
      this.#underWay.delete(run);
      onChange();
      await tracker.end(run);
    }
  }

  /** Stops every run that is running or waiting, whoever started it. */
  stop(): void {
    const { client, tracker } = this.parts;
    this.stopRequested();
    for (const jest of client.processes) {
      if ((jest.running || jest.runsUnsaved) && !tracker.runOf(jest)?.request) jest.send({ type: 'cancel' });
    }
  }

  /** Stops only the runs that were requested in this editor. */
  stopRequested(): void {
    for (const run of this.#underWay) run.stop();
  }

  /**
   * Tells the user why a run failed. Chosen tests that could not be run are marked as errored, or they would look
   * skipped.
   */
  #explainError(error: unknown, run: Run, runLog: RunLog): void {
    const { scope, tracker, notices, view } = this.parts;
    const code = error instanceof TetherError ? error.code : undefined;
    const message = messageOf(error);
    if (code === 'run-failed' && tracker.failure) return;
    const noneRan = code === 'no-match' || isJestUnavailable(error);
    const marks = noneRan
      ? (run.request?.include ?? []).flatMap((each) => this.#refusalMarks(each, message))
      : [];
    const isProblem = code !== 'cancelled' && code !== 'nothing-to-do';
    if (isProblem) runLog.addProblem(message);
    if (marks.length > 0) return view.showRefusal(run, marks);
    if (isProblem)
      view.countAsFailed?.(
        run,
        errorMark({ target: { path: scope.root, project: null } }, { message, stack: [] }),
      );
    notices.report(error);
  }

  #refusalMarks(target: Target, message: string): Mark[] {
    for (const node of walkTree(this.parts.tree.get(refOf(target))?.nodes ?? [])) {
      if (node.id === target.nodeId)
        return [errorMark({ target, file: target.path, node }, { message, stack: [] })];
    }
    return [];
  }

  /**
   * Marks the selected tests as queued. Some results may arrive before this has finished, and the view must allow for
   * that.
   */
  #showQueued(run: Run, selection: Selection): void {
    const { tree, queue, view } = this.parts;
    void queue.add(async () => {
      let room = MOST_SHOWN_AS_QUEUED;
      const leftOut = selection.paths ? undefined : this.parts.watchers.filesOutsideRunAll();
      for (const file of tree.files) {
        if (leftOut?.has(file.ref.file)) continue;
        for (const { node, target } of selection.testsOf(file)) {
          if (queue.due) await queue.pause();
          if (node?.kind !== 'test') continue;
          view.showQueued(run, target);
          if (--room === 0) return;
        }
      }
    });
  }
}
