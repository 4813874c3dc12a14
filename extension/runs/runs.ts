import { TestRunRequest, type TestItem, type TestRun } from 'vscode';
import type { JestProcess } from '../../client/jest-process';
import type { CommandBody, FileRef, JestEvent, RunRequest, WatchKey } from '../../protocol/messages';
import { fileKey, testKey } from '../../protocol/results';
import { messageOf, TetherError } from '../../protocol/tether-error';
import type { Folder } from '../folder';
import { log, remark, showError } from '../log';
import { RunFailure } from '../results/run-failure';
import type { Sheet } from '../results/sheet';
import { errorVerdict } from '../results/verdicts';
import { Selection } from './selection';

export interface RunOptions {
  /** Shown in Test Results. */
  name?: string;
  /** Added to each command that the run sends. */
  fields?: RunRequest;
  /** Narrows the request to these files. */
  onlyFiles?: FileRef[];
}

/** One thing that the user asked for, which may take a command to each of several watchers. */
export interface Task {
  run: TestRun;
  /** Aborts on Stop. */
  signal: AbortSignal;
  /** Resolves when Jest has answered. The results of the command's run go on this task's run. */
  send: (watcher: JestProcess, body: CommandBody) => Promise<void>;
}

/** A request for the runs of our own commands, which leave the focus where it is. */
export const requestFor = (items?: TestItem[]) =>
  new TestRunRequest(items, undefined, undefined, false, true);

/** Each costs VS Code as much as a result does, and nobody sees more at once. */
const MOST_SHOWN_AS_QUEUED = 500;

const areAllOf = (watcher: JestProcess, refs: FileRef[]): boolean =>
  refs.length >= watcher.projects.reduce((count, { files }) => count + files.length, 0);

/** Sends what the user asks for to Jest, and puts each of Jest's runs on a run of VS Code. */
export class Runs {
  readonly failure: RunFailure;
  readonly #tasks = new Set<AbortController>();
  readonly #sheetOfCommand = new Map<string, Sheet>();
  /** `ours`: the sheet is a task's, which ends it. Otherwise it is opened at the first result. */
  readonly #current = new Map<JestProcess, { sheet?: Sheet; ours: boolean }>();

  constructor(private readonly folder: Folder) {
    this.failure = new RunFailure(folder);
    folder.client.on('event', (event, jest) => this.#onEvent(event, jest));
    folder.client.on('connect', ({ info }) => void folder.queue.add(() => this.failure.clear(info.rootDir)));
  }

  get isRunning(): boolean {
    return this.#tasks.size > 0 || this.folder.client.processes.some(({ running }) => running);
  }

  /** Runs the request once. Resolves to whether Jest did so, whatever the verdicts. */
  run(request: TestRunRequest, { name, fields, onlyFiles }: RunOptions = {}): Promise<boolean> {
    const only = onlyFiles && new Set(onlyFiles.map(fileKey));
    return this.perform(request, name, async ({ send, signal }, sheet) => {
      const selection = await Selection.of(this.folder, request);
      if (!only) this.#enqueue(sheet, request, selection);
      const use = async (watcher: JestProcess, refs: FileRef[]) => {
        if (selection.isEverything && !only && areAllOf(watcher, refs))
          return send(watcher, { type: 'run', ...fields });
        const files = refs.flatMap((ref) =>
          only?.has(fileKey(ref)) === false ? [] : (selection.pick(ref) ?? []),
        );
        if (files.length > 0) await send(watcher, { type: 'run', files, ...fields });
      };
      await this.folder.dispatch(onlyFiles?.map(({ file }) => file) ?? selection.paths, use, signal);
    });
  }

  /** Does what the key does in the terminal, in every watcher. */
  press(key: WatchKey): Promise<boolean> {
    return this.perform(requestFor(), undefined, ({ send, signal }) =>
      this.folder.dispatch(
        undefined,
        (watcher, files) => {
          // An editor's own watcher may list files that are another's to run.
          const partial = watcher.info.owner && (key === 'a' || key === 'enter') && !areAllOf(watcher, files);
          return send(watcher, partial ? { type: 'run', files } : { type: 'key', key });
        },
        signal,
      ),
    );
  }

  /** Opens a run of VS Code for `work`, shows what it throws, and resolves to whether all went through. */
  async perform(
    request: TestRunRequest,
    name: string | undefined,
    work: (task: Task, sheet: Sheet) => Promise<void>,
  ): Promise<boolean> {
    const { presenter, queue } = this.folder;
    const sheet = presenter.openSheet(name, request);
    const stopper = new AbortController();
    const { signal } = stopper;
    const onStop = sheet.run.token.onCancellationRequested(() => stopper.abort());
    const sent: Promise<void>[] = [];
    const send = (watcher: JestProcess, body: CommandBody) => {
      const answered = this.#send(watcher, body, sheet, signal);
      sent.push(answered);
      return answered;
    };
    this.#tasks.add(stopper);
    this.folder.changed();
    try {
      await this.folder.ready;
      await work({ run: sheet.run, signal, send }, sheet);
      return !signal.aborted;
    } catch (error) {
      // One watcher's refusal must not cut off the results of the others.
      await Promise.allSettled(sent);
      if (!signal.aborted) await queue.add(() => this.#explain(error, sheet, request));
      return false;
    } finally {
      onStop.dispose();
      this.#tasks.delete(stopper);
      this.folder.changed();
      await presenter.closeSheet(sheet);
    }
  }

  /** Stops whatever runs or waits, whoever started it. */
  stop(): void {
    for (const stopper of this.#tasks) stopper.abort();
    for (const jest of this.folder.client.processes) {
      if (jest.running && !this.#current.get(jest)?.ours) jest.send({ type: 'cancel' });
    }
  }

  /** The run of VS Code that shows what this Jest is running now. */
  testRunOf(jest: JestProcess): TestRun {
    return this.#sheetOf(jest).run;
  }

  dispose(): void {
    for (const stopper of this.#tasks) stopper.abort();
  }

  async #send(watcher: JestProcess, body: CommandBody, sheet: Sheet, signal: AbortSignal): Promise<void> {
    if (signal.aborted) return;
    const { id, reply } = watcher.send(body);
    const cancel = () => watcher.send({ type: 'cancel', command: id });
    this.#sheetOfCommand.set(id, sheet);
    signal.addEventListener('abort', cancel);
    const { error } = await reply;
    signal.removeEventListener('abort', cancel);
    this.#sheetOfCommand.delete(id);
    if (error) throw new TetherError(error.message, error.code);
  }

  #explain(error: unknown, sheet: Sheet, { include }: TestRunRequest): void {
    const code = error instanceof TetherError ? error.code : undefined;
    const message = messageOf(error);
    if (code === 'cancelled' || (code === 'run-failed' && this.failure.isShown)) return log.info(message);
    if (code === 'nothing-to-do') return remark(message);
    sheet.print(message);
    const tests = include?.filter((item) => this.folder.tree.placeOf(item)?.nodeId !== undefined) ?? [];
    if (code !== 'no-match' || tests.length === 0) return showError(error);
    for (const item of tests) sheet.write(errorVerdict(item, { message, stack: [] }));
  }

  /** Shows the asked-for tests as queued. It may finish after their results, which the sheet allows for. */
  #enqueue(sheet: Sheet, { include, exclude }: TestRunRequest, selection: Selection): void {
    const { tree, queue } = this.folder;
    const included = new Set(include);
    const excluded = new Set(exclude);
    const isAsked = (item: TestItem | undefined): boolean =>
      item ? !excluded.has(item) && (included.has(item) || isAsked(item.parent)) : !include;
    void queue.add(async () => {
      let room = MOST_SHOWN_AS_QUEUED;
      for (const view of tree.views.filter(({ expanded, ref }) => expanded && selection.pick(ref))) {
        for (const { node, item } of view.entries.values()) {
          if (queue.due) await queue.pause();
          if (node.kind !== 'test' || !isAsked(item)) continue;
          sheet.wait(view, item, 'enqueued');
          if (--room === 0) return;
        }
      }
    });
  }

  #sheetOf(jest: JestProcess): Sheet {
    const current = this.#current.get(jest) ?? { ours: false };
    this.#current.set(jest, current);
    if (!current.sheet) {
      const sheet = (current.sheet = this.folder.presenter.openSheet(
        jest.info.watching ? 'Jest watch' : 'Jest',
      ));
      sheet.run.token.onCancellationRequested(() => {
        if (this.#current.get(jest)?.sheet === sheet) jest.send({ type: 'cancel' });
      });
    }
    return current.sheet;
  }

  #onEvent(event: JestEvent, jest: JestProcess): void {
    const { presenter, queue, tree } = this.folder;
    if ('file' in event && !this.folder.owns(event.file)) return;
    switch (event.type) {
      case 'run-start': {
        const sheet = event.commands.map((id) => this.#sheetOfCommand.get(id)).find(Boolean);
        this.#current.set(jest, { sheet, ours: sheet !== undefined });
        if (this.failure.isShown) void queue.add(() => this.failure.clear(jest.info.rootDir));
        break;
      }
      case 'file-start': {
        const sheet = this.#sheetOf(jest);
        const view = tree.viewOf(event);
        if (view) sheet.busy.add(view);
        if (view) view.item.busy = true;
        break;
      }
      case 'test-start':
        presenter.update(event).started.set(testKey(event.test), this.#sheetOf(jest));
        break;
      case 'test-result':
        if (event.test.status === 'not-run') break;
        presenter.update(event).judged.set(testKey(event.test), this.#sheetOf(jest));
        break;
      case 'file-result': {
        if (event.run === undefined) break;
        const news = presenter.update(event);
        news.finished = this.#sheetOf(jest);
        for (const test of event.tests)
          if (test.status !== 'not-run') news.judged.set(testKey(test), news.finished);
        break;
      }
      case 'run-end': {
        const { error } = event;
        const sheet = error ? this.#sheetOf(jest) : this.#current.get(jest)?.sheet;
        if (sheet && error) void queue.add(() => this.failure.show(sheet, error, jest.info.rootDir));
        if (sheet && !this.#current.get(jest)?.ours) void presenter.closeSheet(sheet);
        this.#current.delete(jest);
        break;
      }
    }
  }
}
