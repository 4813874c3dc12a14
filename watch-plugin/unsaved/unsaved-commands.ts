/** Carries out `run-unsaved` and `value`, and keeps each client's state between them. */
import { setTimeout as pause } from 'node:timers/promises';
import type { Command, FileSelection, Reply, RunEndEvent, UnsavedEvent } from '../../protocol/messages';
import { spelledAsOnDisk } from '../../protocol/paths';
import { isCurrent } from '../../protocol/results';
import { documentsOf, sizeRefusal } from '../../protocol/unsaved-text';
import type { Sender } from '../../session/hub';
import type { Session } from '../../session/session';
import { execFailure } from '../../session/translate';
import type { UnsavedText } from '../../session/unsaved';
import type { FileChange, WatchedProject } from '../../session/watched-files';
import type { ChangeTracker } from '../change-tracker';
import { answersRequest, noTestMatches, refusal } from '../replies';
import { CacheFolders } from './cache-folders';
import type { UnsavedRunner } from './unsaved-runner';
import type { UnsavedModules } from './modules';
import { UnsavedSelection } from './selection';
import type { UnsavedState } from './unsaved-state';
import type { ValueRuns } from './value-runs';

export type UnsavedJob = Extract<Command, { type: 'run-unsaved' | 'value' }>;
export type ReplyBody = Omit<Reply, 'type' | 'id'>;

export interface Received {
  command: UnsavedJob;
  sender: Sender;
  receivedAt: number;
}

interface Parts {
  session: Session;
  changes: ChangeTracker;
  modules: UnsavedModules;
  unsavedRunner: UnsavedRunner;
  values: ValueRuns;
}

export class UnsavedCommands {
  readonly #states = new Map<Sender, UnsavedState>();
  readonly #cacheFolders = new CacheFolders();
  #editCount = 0;

  constructor(private readonly parts: Parts) {
    parts.session.on('edited', (project, edits) => this.#outdate(project, edits));
  }

  stateOf(sender: Sender): UnsavedState | undefined {
    return this.#states.get(sender);
  }

  /** Rejects with the refusal. */
  async carryOut({ command, sender, receivedAt }: Received, cancelled: AbortSignal): Promise<ReplyBody> {
    const { session, modules, values } = this.parts;
    const tooLarge = sizeRefusal(command);
    if (tooLarge) throw tooLarge;
    const texts = Object.fromEntries(
      documentsOf(command).map(({ file, text }) => [modules.accept(file), text]),
    );
    const cacheFolder = this.#cacheFolders.create();
    try {
      const dueAt = receivedAt + (('delayMs' in command && command.delayMs) || 0);
      const unsaved: UnsavedText = { texts, cacheFolder, types: 'same' };
      const { state, keepsTypes } = await this.#select(unsaved, sender, cancelled, dueAt);
      if (command.type === 'value') return await values.find(command, state, unsaved, cancelled);
      if (!this.#states.has(sender)) sender.gone.addEventListener('abort', () => this.#states.delete(sender));
      this.#states.set(sender, state);
      return await this.#run(
        command,
        sender,
        state,
        { ...unsaved, types: keepsTypes ? 'same' : 'changed' },
        cancelled,
      );
    } finally {
      session.reach.unsavedShapes.clear();
      this.#cacheFolders.remove(cacheFolder);
    }
  }

  /** The selection starts over if a file is saved meanwhile, because it may have missed that save. */
  async #select(
    unsaved: UnsavedText,
    sender: Sender,
    cancelled: AbortSignal,
    dueAt: number,
  ): Promise<UnsavedSelection> {
    const { session, changes, modules } = this.parts;
    const editCount = this.#editCount;
    await session.pendingChanges;
    const selection = new UnsavedSelection(session, changes, unsaved, this.#states.get(sender));
    for (const project of modules.projects) await selection.addProject(project);
    if (dueAt > performance.now()) await selection.compileTestFiles();
    const rest = dueAt - performance.now();
    if (rest > 0) await pause(rest, undefined, { signal: cancelled }).catch(() => undefined);
    cancelled.throwIfAborted();
    return editCount === this.#editCount ? selection : this.#select(unsaved, sender, cancelled, dueAt);
  }

  async #run(
    { id, documents, files: chosen, timeoutMs }: Extract<UnsavedJob, { type: 'run-unsaved' }>,
    sender: Sender,
    state: UnsavedState,
    unsaved: UnsavedText,
    cancelled: AbortSignal,
  ): Promise<ReplyBody> {
    const { session, unsavedRunner } = this.parts;
    const versions = documents.map(({ file, version }) => ({ file, version }));
    const send = (event: UnsavedEvent['event']) =>
      sender.send({ type: 'unsaved', command: id, documents: versions, event });

    for (const result of state.results.all()) send({ type: 'file-result', ...result });
    const affected = [...state.affected.values()];
    const changed = [...state.texts.keys()];
    send({ type: 'changed', changed, affected: affected.filter((ref) => !state.results.get(ref)) });
    const files: FileSelection[] =
      chosen?.map((each) => ({ ...each, file: spelledAsOnDisk(each.file) })) ??
      affected.filter((ref) => ![state.results.get(ref) ?? []].flat().some(isCurrent));
    if (files.length === 0) return {};

    const [run, startedAt] = [session.nextRunId(), Date.now()];
    let [done, hasMatch] = [0, false];
    let error: RunEndEvent['error'];
    send({ type: 'run-start', run, commands: [id] });
    await unsavedRunner
      .execute({
        files,
        unsaved,
        timeoutMs,
        cancelled,
        onFileStart: (ref, total) => send({ type: 'file-start', run, ...ref, progress: { done, total } }),
        onTestStart: (ref, test) => send({ type: 'test-start', run, ...ref, test }),
        onTestResult: (ref, test) => send({ type: 'test-result', run, ...ref, test }),
        onFileResult: (result, project, note) => {
          done++;
          hasMatch ||= answersRequest(result, { files });
          send({ type: 'file-result', run, ...result });
          state.results.apply({ type: 'file-result', ...result });
          for (const file of note?.usedFiles ?? []) state.usedFiles.add(file);
          if (note?.recording)
            state
              .recordingsOf(project)
              .add(result, note.recording, startedAt, (each) => session.reach.shapeById(each));
        },
      })
      .catch((thrown: Error) => void (error = execFailure(thrown)));
    send({
      type: 'run-end',
      run,
      outcome: error ? 'failed' : cancelled.aborted ? 'cancelled' : 'completed',
      error,
    });
    cancelled.throwIfAborted();
    if (error) throw refusal('run-failed', error.message);
    if (!hasMatch) throw noTestMatches();
    return { run };
  }

  /** Under ts-jest a text can depend on a source that it never loads, so each script counts. */
  #outdate(project: WatchedProject, edits: FileChange[]): void {
    const dependencies = this.parts.changes.dependenciesOf(project);
    const mayMatterToAny = ({ filePath, type }: FileChange) =>
      type !== 'change' || dependencies.isImported(filePath) || /\.([cm]?[jt]sx?|snap)$/.test(filePath);
    if (edits.some(mayMatterToAny)) this.#editCount++;
    for (const [sender, state] of this.#states) {
      if (!edits.some((each) => mayMatterToAny(each) || state.usedFiles.has(each.filePath))) continue;
      state.isOutdated = true;
      sender.send({ type: 'unsaved-outdated' });
    }
  }
}
