/** Carries out `run-unsaved`, `value` and `record`, and keeps each client's state from one command to the next. */
import { randomBytes } from 'node:crypto';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { setTimeout as pause } from 'node:timers/promises';
import { addonCopiesFolder } from '../../../common/addon-copies';
import { removeWithThisProcess } from '../../../common/process-tree';
import type {
  Command,
  FileSelection,
  RunEndEvent,
  UnsavedCommand,
  UnsavedEvent,
} from '../../../protocol/messages';
import { realPath, spelledAsOnDisk } from '../../../protocol/paths';
import type { AnswerTo } from '../../../protocol/replies';
import { isCurrent } from '../../../protocol/results';
import { documentsOf, sizeRefusal } from '../../../protocol/unsaved-text';
import type { UnsavedWork } from '../../../session/commands/queue';
import { answersRequest, noTestMatches, refusal } from '../../../session/commands/replies';
import { guarded } from '../../../session/guard';
import type { Sender } from '../../../session/hub';
import { execFailure } from '../../../session/results/translate';
import type { Session } from '../../../session/session';
import type { ChangeTracker } from '../../records/watcher/change-tracker';
import type { DiskChange } from '../../records/watcher/inputs/disk';
import { recordTest } from '../../trace/watcher/recordings';
import type { ValueRuns } from '../../values/watcher/value-runs';
import type { TextForVerdicts } from '../shared/unsaved-text';
import type { UnsavedModules } from './modules';
import type { UnsavedScheduler } from './unsaved-scheduler';
import { UnsavedState } from './unsaved-state';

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
  /** Whether the last changes on disk all came during a run, and so may be the tests' own output. */
  #wasOwnOutput = false;

  constructor(private readonly parts: Parts) {
    parts.changes.on('looked', (changes) => this.#outdate(changes));
  }

  stateOf(sender: Sender): UnsavedState | undefined {
    return this.#states.get(sender);
  }

  /** Runs the command and resolves to its answer. If the command is refused, the promise rejects with the reason. */
  async carryOut(
    { command, sender, receivedAt }: UnsavedWork,
    cancelled: AbortSignal,
  ): Promise<AnswerTo<UnsavedCommand['type']>> {
    const { session, modules, values } = this.parts;
    if (command.type === 'mutate') {
      const folder = this.#cacheFolders.create();
      await command.carryOut(folder, cancelled).finally(() => this.#cacheFolders.remove(folder));
      return {};
    }
    const tooLarge = sizeRefusal(command);
    if (tooLarge) throw tooLarge;
    const texts = Object.fromEntries(
      documentsOf(command).map(({ file, text }) => [modules.accept(file), text]),
    );
    const cacheFolder = this.#cacheFolders.create();
    try {
      const dueAt = receivedAt + (('delayMs' in command && command.delayMs) || 0);
      const unsaved: TextForVerdicts = { purpose: 'verdicts', texts, cacheFolder, changesTypes: false };
      const state = await this.#select(unsaved, sender, cancelled, dueAt);
      if (command.type === 'value') return await values.find(command, state, unsaved, cancelled);
      if (command.type === 'record')
        return await recordTest(this.parts, command, { state, unsaved, cancelled });
      if (!this.#states.has(sender)) sender.gone.addEventListener('abort', () => this.#states.delete(sender));
      this.#states.set(sender, state);
      return await this.#run(
        command,
        sender,
        state,
        { ...unsaved, changesTypes: !state.keepsTypes },
        cancelled,
      );
    } finally {
      session.reach.unsavedModules.clear();
      this.#cacheFolders.remove(cacheFolder);
    }
  }

  /**
   * Selects the test files that the text affects. If a file is saved meanwhile, the selection may have missed that
   * save, so it starts over.
   */
  async #select(
    unsaved: TextForVerdicts,
    sender: Sender,
    cancelled: AbortSignal,
    dueAt: number,
  ): Promise<UnsavedState> {
    await this.parts.session.lookAtDisk();
    const editCount = this.#editCount;
    const state = new UnsavedState(this.parts, unsaved);
    for (const project of this.parts.modules.projects) await state.select(project, this.#states.get(sender));
    await state.compileTexts({ withTestFiles: dueAt > performance.now() });
    const remainingMs = dueAt - performance.now();
    if (remainingMs > 0) await pause(remainingMs, undefined, { signal: cancelled }).catch(() => undefined);
    cancelled.throwIfAborted();
    return editCount === this.#editCount ? state : this.#select(unsaved, sender, cancelled, dueAt);
  }

  async #run(
    { id, documents, files: chosen, timeoutMs, seed, randomize }: Extract<Command, { type: 'run-unsaved' }>,
    sender: Sender,
    state: UnsavedState,
    unsaved: TextForVerdicts,
    cancelled: AbortSignal,
  ): Promise<AnswerTo<'run-unsaved'>> {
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
        seed,
        randomize,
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

  /**
   * Marks the clients' states as outdated after changes on disk. Under ts-jest, a text can depend on a source file that
   * it never loads, so a change to any script counts.
   */
  #outdate(changes: DiskChange[]): void {
    const { world, keeper } = this.parts.changes;
    const isImported = (path: string) => world.projects.some(({ graph }) => graph.has(path));
    const edits = changes.filter(
      ({ filePath }) => isImported(filePath) || !keeper.runTimes.hasChangedDuringRun(filePath),
    );
    // A client runs its text again when the text is outdated. To avoid a loop, the tests' own output outdates it only
    // once in a row.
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

/**
 * The temporary folders that hold compiled unsaved text. They are removed when Jest ends, even if it is killed during a
 * run.
 */
class CacheFolders {
  readonly #inUse = new Set<string>();
  #prefix?: string;

  create(): string {
    const folder = realPath(mkdtempSync((this.#prefix ??= this.#guardedPrefix())));
    this.#inUse.add(folder);
    return folder;
  }

  remove(folder: string): void {
    this.#inUse.delete(folder);
    rmSync(folder, { recursive: true, force: true, maxRetries: 3 });
  }

  #guardedPrefix(): string {
    // Windows has no shell that could remove the folders after Jest is killed. There, they go into the folder that
    // holds the addon copies, which the supervisor of the editor's own Jest removes.
    const addons = addonCopiesFolder();
    const name = `jest-tether-unsaved-${randomBytes(8).toString('hex')}-`;
    const prefix = join(addons ? dirname(addons) : tmpdir(), name);
    removeWithThisProcess(prefix);
    process.on('exit', () => this.#inUse.forEach((folder) => guarded(() => this.remove(folder))));
    return prefix;
  }
}
