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
import type { ChangeTracker } from '../change-tracker';
import type { UnsavedWork } from '../queue';
import type { DiskChange } from '../records/disk';
import { answersRequest, noTestMatches, refusal } from '../replies';
import { CacheFolders } from './cache-folders';
import type { UnsavedScheduler } from './unsaved-scheduler';
import type { UnsavedModules } from './modules';
import { UnsavedState } from './unsaved-state';
import type { ValueRuns } from './value-runs';

export type ReplyBody = Omit<Reply, 'type' | 'id'>;

interface Parts {
  session: Session;
  changes: ChangeTracker;
  modules: UnsavedModules;
  scheduler: UnsavedScheduler;
  values: ValueRuns;
}

export class UnsavedCommands {
  readonly #states = new Map<Sender, UnsavedState>();
  readonly #cacheFolders = new CacheFolders();
  #editCount = 0;
  /** The last change that outdated a state came during a run, and may be the tests' own output. */
  #wasOwnOutput = false;

  constructor(private readonly parts: Parts) {
    parts.changes.on('looked', (changes) => this.#outdate(changes));
  }

  stateOf(sender: Sender): UnsavedState | undefined {
    return this.#states.get(sender);
  }

  /** Rejects with the refusal. */
  async carryOut({ command, sender, receivedAt }: UnsavedWork, cancelled: AbortSignal): Promise<ReplyBody> {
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
      const state = await this.#select(unsaved, sender, cancelled, dueAt);
      if (command.type === 'value') return await values.find(command, state, unsaved, cancelled);
      if (!this.#states.has(sender)) sender.gone.addEventListener('abort', () => this.#states.delete(sender));
      this.#states.set(sender, state);
      return await this.#run(
        command,
        sender,
        state,
        { ...unsaved, types: state.keepsTypes ? 'same' : 'changed' },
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
  ): Promise<UnsavedState> {
    await this.parts.session.lookAtDisk();
    const editCount = this.#editCount;
    const state = new UnsavedState(this.parts, unsaved);
    for (const project of this.parts.modules.projects) await state.select(project, this.#states.get(sender));
    await state.compileTexts({ withTestFiles: dueAt > performance.now() });
    const rest = dueAt - performance.now();
    if (rest > 0) await pause(rest, undefined, { signal: cancelled }).catch(() => undefined);
    cancelled.throwIfAborted();
    return editCount === this.#editCount ? state : this.#select(unsaved, sender, cancelled, dueAt);
  }

  async #run(
    { id, documents, files: chosen, timeoutMs }: Extract<Command, { type: 'run-unsaved' }>,
    sender: Sender,
    state: UnsavedState,
    unsaved: UnsavedText,
    cancelled: AbortSignal,
  ): Promise<ReplyBody> {
    const { session, changes, scheduler } = this.parts;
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
    let hasMatch = false;
    let error: RunEndEvent['error'];
    send({ type: 'run-start', run, commands: [id] });
    await scheduler
      .execute({
        files,
        unsaved,
        timeoutMs,
        cancelled,
        events: { run, send },
        onFileResult: (result, { project, observation, startedAt: fileStartedAt }) => {
          hasMatch ||= answersRequest(result, { files });
          state.results.apply({ type: 'file-result', ...result });
          const compiler = state.judges.get(project)?.modules.revision ?? '';
          const { variables } = changes.world;
          const start = {
            project,
            runStartedAt: startedAt,
            startedAt: fileStartedAt,
            variables,
            unsaved: { texts: unsaved.texts, compiler },
          };
          state.recordsOf(result).add(changes.keeper.maker.make(result.file, start, result, observation));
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
  #outdate(changes: DiskChange[]): void {
    const { world, keeper } = this.parts.changes;
    const isImported = (path: string) => world.projects.some(({ graph }) => graph.has(path));
    const edits = changes.filter(
      ({ filePath }) => isImported(filePath) || !keeper.runTimes.hasChangedDuringRun(filePath),
    );
    // To outdate a text runs it again, so the tests' own output does that only once in a row.
    const counted = edits.length > 0 || this.#wasOwnOutput ? edits : changes;
    if (changes.length > 0) this.#wasOwnOutput = edits.length === 0;
    const mayMatterToAny = ({ filePath, type, isFolder }: DiskChange) =>
      !isFolder && (type !== 'change' || isImported(filePath) || /\.([cm]?[jt]sx?|snap)$/.test(filePath));
    const mattersToAny = edits.some(mayMatterToAny);
    if (mattersToAny) this.#editCount++;
    for (const [sender, state] of this.#states) {
      if (
        !mattersToAny &&
        !counted.some(({ filePath, aspects }) => aspects.size > 0 && state.mentions(filePath))
      )
        continue;
      state.isOutdated = true;
      sender.send({ type: 'unsaved-outdated' });
    }
  }
}
