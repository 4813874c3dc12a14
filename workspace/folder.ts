import { resolve } from 'node:path';
import type { JestProcess } from '../client/jest-process';
import { TetherClient } from '../client/tether-client';
import { FolderCheck } from '../features/check/editor/folder-check';
import { FolderMutants } from '../features/mutation/editor/folder-mutants';
import { LineStates } from '../features/reach/editor/line-states';
import { FolderRecordings } from '../features/trace/editor/folder-recordings';
import { LiveRuns } from '../features/unsaved/editor/live-runs';
import { UnsavedDocuments } from '../features/unsaved/editor/unsaved-documents';
import { UnsavedEvents } from '../features/unsaved/editor/unsaved-events';
import { UnsavedResults } from '../features/unsaved/editor/unsaved-results';
import { Values } from '../features/values/editor/values';
import type { LaunchHost } from '../project/launch/launch';
import { WatcherPool } from '../project/launch/watcher-pool';
import type { WatcherSlots } from '../project/launch/watcher-slots';
import type { JestEvent } from '../protocol/messages';
import { Debugging } from './debug/debugging';
import type { Documents } from './documents';
import type { FolderEditor, Messages } from './editor';
import { namesJest, type FolderScope } from './folder-scope';
import { Coverage } from './runs/coverage';
import { RunTracker } from './runs/run-tracker';
import { Runs } from './runs/runs';
import { ObsoleteSnapshots } from './snapshots/obsolete';
import { Snapshots } from './snapshots/snapshots';
import { Diagnostics } from './tree/diagnostics';
import { FileChanges } from './tree/file-changes';
import type { Parse } from './tree/parser';
import { refOf, type Target } from './tree/targets';
import { Outlines, TestTree } from './tree/test-tree';
import { Notices } from './watchers/notices';
import { Pretest } from './watchers/pretest';
import { WatcherStarter } from './watchers/starter';
import { Watchers } from './watchers/watchers';
import type { WorkQueue } from './work-queue';

/** What the folders of one window share. */
export interface Shared extends Omit<LaunchHost, 'client'> {
  /** The name that a watcher shows for this editor in its list of clients. */
  editorName: string;
  slots: WatcherSlots;
  parse: Parse;
}

export interface FolderOptions extends FolderEditor {
  scope: FolderScope;
  /** The view uses the same queue, so that computing and drawing together stay within one time slice. */
  queue: WorkQueue;
  /** `socketFolder` and `pathMap` are the settings of the same names. Their paths may be relative to the folder. */
  socketFolder?: string;
  pathMap?: Record<string, string>;
}

/** One workspace folder. This class only creates the parts and connects them. None of the parts refers back to it. */
export class Folder {
  readonly scope: FolderScope;
  readonly client: TetherClient;
  readonly pool: WatcherPool;
  readonly tree: TestTree;
  readonly fileChanges: FileChanges;
  readonly lineStates: LineStates;
  readonly liveRuns: LiveRuns;
  readonly values: Values;
  readonly recordings: FolderRecordings;
  readonly notices: Notices;
  readonly starter: WatcherStarter;
  readonly watchers: Watchers;
  readonly pretest: Pretest;
  readonly tracker: RunTracker;
  readonly runs: Runs;
  readonly check: FolderCheck;
  readonly mutants: FolderMutants;
  readonly coverage: Coverage;
  readonly debugging: Debugging;
  readonly snapshots: Snapshots;
  readonly obsolete: ObsoleteSnapshots;
  /** Whether the folder's package.json mentions Jest. */
  namesJest = false;
  readonly #queue: WorkQueue;

  constructor(options: FolderOptions, shared: Shared, documents: Documents, onChange: () => void) {
    const { scope, queue, view, messages, memory } = options;
    const { root } = (this.scope = scope);
    this.#queue = queue;
    const socketFolder = options.socketFolder ? resolve(root, options.socketFolder) : undefined;
    const pathPairs = Object.entries(options.pathMap ?? {});
    const client = (this.client = new TetherClient({
      root,
      name: `${shared.editorName} (${scope.name})`,
      socketFolder,
      pathMap: Object.fromEntries(
        pathPairs.map(([jestPath, editorPath]) => [jestPath, resolve(root, editorPath)]),
      ),
    }));
    // Each part of the folder listens to the client, and so does each Jest that is starting. Node would call that a leak.
    client.setMaxListeners(0);
    // The client connects after a pause, so that connecting does not add to the editor's activation time.
    const ready = queue
      .pause()
      .then(() => client.start())
      .catch(messages.showError);
    const { model } = client;
    const results = new UnsavedResults(model);
    const unsaved = new UnsavedDocuments({ scope, client, documents, parse: shared.parse });
    const events = new UnsavedEvents({ client, results, unsaved });
    const services = { ...options, client, model, documents, ready, onChange, results, unsaved, events };

    const diagnostics = new Diagnostics((file, all) => view.showDiagnostics(file, all));
    const outlines = new Outlines(documents, shared.parse);
    const tree = (this.tree = new TestTree({ ...services, outlines, diagnostics }));
    this.fileChanges = new FileChanges(root, client, tree, queue);
    const lineStates = (this.lineStates = new LineStates(services));
    const tracker = (this.tracker = new RunTracker({ ...services, tree, diagnostics }));
    client.on('event', (event, jest) => {
      const shownEvent = event.type === 'unsaved' ? events.take(event, jest) : event;
      if (shownEvent) tracker.onEvent(shownEvent, jest, { isUnsaved: shownEvent !== event });
      this.coverage.onEvent(event, jest);
      this.obsolete.onEvent(event, jest);
      this.pretest.onEvent(event, jest);
      logEvent(messages, event, jest);
      if (
        ['synced', 'status', 'files', 'run-start', 'file-start', 'run-end'].includes(shownEvent?.type ?? '')
      )
        onChange();
    });
    client.on('disconnect', ({ info }) => {
      messages.log('info', `Jest (pid ${info.pid}) has gone.`);
      onChange();
    });

    const env = { ...shared.env, ...(socketFolder && { JEST_TETHER_DIR: socketFolder }) };
    const pool = (this.pool = new WatcherPool(root, { ...shared, client, env }).on('change', onChange));
    const notices = (this.notices = new Notices(scope, pool, messages, memory));
    const starter = (this.starter = new WatcherStarter({ ...services, pool, tree }));
    const watchers = (this.watchers = new Watchers({ ...services, pool, starter, notices }));

    this.liveRuns = new LiveRuns({ ...services, pool, starter, onSettled: () => lineStates.refresh() });
    this.values = new Values({ ...services, watchers });
    this.recordings = new FolderRecordings({ ...services, pool, tree, watchers });

    const runs = (this.runs = new Runs({ ...services, tree, tracker, watchers, notices }));
    this.check = new FolderCheck({ ...services, runs, watchers });
    this.mutants = new FolderMutants({ ...services, runs, tracker, watchers });
    this.pretest = new Pretest({ ...services, pool, runs });
    this.coverage = new Coverage({ ...services, tree, tracker, runs, watchers, lineStates });
    this.debugging = new Debugging({ ...services, pool, tree, tracker, runs, watchers });
    const snapshots = (this.snapshots = new Snapshots({ ...services, tree, runs }));
    this.obsolete = new ObsoleteSnapshots({ ...services, tree, runs, snapshots });
    for (const file of documents.open.keys()) if (scope.owns(file)) this.liveRuns.didChange(file);
    void watchers.configure();
    void queue.add(() => {
      this.namesJest = namesJest(root);
    });
  }

  get hasItems(): boolean {
    return this.tree.files.length + this.starter.unlistedFolders.length > 0 || !!this.tracker.failure;
  }

  /** Call this when the user expands an item in the tree of tests. */
  async unfold(target: Target): Promise<void> {
    if (this.tree.get(refOf(target))) await this.tree.expand(refOf(target));
    else if (this.starter.unlistedFolders.includes(target.path)) await this.starter.startFor(target.path);
  }

  refresh(): Promise<void> {
    this.starter.didShowTests();
    void this.watchers.configure();
    return this.tree.refresh();
  }

  /** Call this when a document is edited, saved or closed. */
  didEdit(file: string): void {
    this.fileChanges.didEdit(file);
    this.lineStates.didEdit(file);
    this.liveRuns.didChange(file);
    this.values.didEdit(file);
    this.mutants.didEdit(file);
  }

  didChangeOnDisk(path: string, { isDeleted = false } = {}): void {
    this.fileChanges.didChangeOnDisk(path, isDeleted);
    this.watchers.didChangeOnDisk(path);
  }

  /** Resolves when the managed watchers have ended. */
  dispose(): Promise<void> {
    const stopped = this.watchers.dispose();
    this.runs.stopRequested();
    this.fileChanges.dispose();
    this.liveRuns.dispose();
    this.values.clear();
    this.mutants.clear();
    this.#queue.dispose();
    this.client.removeAllListeners();
    this.client.close();
    return stopped;
  }
}

function logEvent(messages: Messages, event: JestEvent, { info }: JestProcess): void {
  const pid = `(pid ${info.pid})`;
  messages.log('trace', `Jest ${pid} sent ${event.type}.`);
  if (event.type === 'synced')
    messages.log('info', `Connected to Jest ${info.jestVersion} ${pid} in ${info.rootDir}.`);
  if (event.type === 'run-end') messages.log('info', `Run ${event.run} of Jest ${pid} ${event.outcome}.`);
}
