/**
 * Loads stored records into the RecordKeeper, and stores its new ones. This happens whenever the watcher checks the disk
 * for changes, but only while reach is being recorded.
 *
 * Records are read in two steps. First, each test file's latest full run is read, with the partial runs since and all
 * failures. Its other entries are read only if none of those is current, as after a switch of branches. A record from
 * the store is judged like any other, so nothing that is read here can make a result current by itself.
 *
 * Records are written once their run has ended, because only then is it known whether the run as a whole has failed.
 */
import { textOf } from '../../../common/folders';
import type { FileRef } from '../../../protocol/messages';
import { guarded } from '../../../session/guard';
import type { Session } from '../../../session/session';
import { withoutShebang } from '../../reach/shared/instrumented-module';
import type { TestRecord } from '../../records/shared/inputs';
import type { ChangeTracker, StoredRecords } from '../../records/watcher/change-tracker';
import type { KnownProject } from '../../records/watcher/inputs/world';
import type { Judge } from '../../records/watcher/keeping/judge';
import type { NewRecord } from '../../records/watcher/keeping/record-keeper';
import { type Entry, likeliestEntries } from './entry-names';
import { Reader } from './reader';
import type { Store } from './store';
import { StoredCompilations } from './stored-compilations';

export class StoreSync implements StoredRecords {
  readonly #compilations: StoredCompilations;
  /** The names of the entries that the keeper has been given, or that were written from its records. */
  readonly #known = new Set<string>();
  readonly #entryNames = new WeakMap<TestRecord, string>();
  readonly #unsaved: NewRecord[] = [];
  #wasRecording = false;

  constructor(
    private readonly session: Session,
    private readonly changes: ChangeTracker,
    readonly store: Store,
  ) {
    this.#compilations = new StoredCompilations(store, changes.world);
    changes.keeper.onRecord = (made) => {
      if (!session.reach.isRecording || made.record.isEstimated || made.record.wroteSnapshots) return;
      if (this.#unsaved.push(made) === 1) this.#saveAtExit('on');
    };
  }

  hasNews(): boolean {
    const { isRecording } = this.session.reach;
    const hasBegun = isRecording && !this.#wasRecording;
    this.#wasRecording = isRecording;
    return isRecording && (this.store.refresh() || hasBegun);
  }

  /** Call when reach is turned off. That discards the hits in memory, so the entries are read again if it comes back. */
  forgetEntries(): void {
    this.#known.clear();
    this.#wasRecording = false;
  }

  async restore(project: KnownProject, judge: Judge, settle: () => Promise<void>): Promise<void> {
    if (!this.session.reach.isRecording) return settle();
    const { keeper } = this.changes;
    const reader = this.#newReader();
    const candidatesOf = (ref: FileRef) => keeper.of(ref)?.candidates ?? [];
    const step = async (refs: FileRef[], pick: (entries: Entry[]) => Entry[]) => {
      for (const ref of refs) this.#restoreFile(project, ref, pick(this.#entriesOf(project, ref)), reader);
      if (refs.some((ref) => judge.needsCompiler(candidatesOf(ref))))
        this.#compilations.restore(project, judge, reader);
      this.#registerModules(project, reader);
      await settle();
    };
    const refs = project.watched.testPaths.map((file) => this.changes.refOf(project, file));
    await step(refs, likeliestEntries);
    const mayHaveMore = (ref: FileRef) =>
      this.#entriesOf(project, ref).some(({ name }) => !this.#known.has(name)) &&
      !candidatesOf(ref).some((record) => record.isWhole && judge.isCurrent(record));
    const withoutResult = refs.filter(mayHaveMore);
    if (withoutResult.length > 0) await step(withoutResult, (entries) => entries);
  }

  async save(): Promise<void> {
    const { world, keeper } = this.changes;
    if (keeper.runTimes.isRunning || keeper.maker.hasUnfinished) return;
    this.#saveRecords();
    const projects = world.projects.filter((project) => this.#compilations.hasUnsaved(project));
    if (projects.length === 0 || !this.session.reach.isRecording) return;
    await this.session.compilersIdle();
    if (!keeper.runTimes.isRunning) for (const project of projects) this.#compilations.save(project);
  }

  /** Whether the record's entry has been removed from the store, as by `store clear`. */
  wasRemoved(record: TestRecord): boolean {
    const name = this.#entryNames.get(record);
    return name !== undefined && !this.store.files.hasEntry(name);
  }

  /** Reads all the stored failures of a test file, including those that the keeper has dropped. */
  failuresOf(project: KnownProject, ref: FileRef): TestRecord[] {
    const reader = this.#newReader();
    const entries = this.#entriesOf(project, ref).filter(({ kind }) => kind === 'failed');
    return entries.flatMap((entry) => this.store.read(entry, () => reader.readRecord(entry, ref)) ?? []);
  }

  #newReader(): Reader {
    return new Reader(this.store.files, (id) => this.session.reach.moduleById(id));
  }

  #entriesOf({ watched }: KnownProject, { file }: FileRef): Entry[] {
    return this.store.entriesOf(this.store.subjectOf(watched.config, file));
  }

  #restoreFile(project: KnownProject, ref: FileRef, entries: Entry[], reader: Reader): void {
    const records = entries.flatMap((entry) => {
      if (this.#known.has(entry.name)) return [];
      const record = this.store.read(entry, () => reader.readRecord(entry, ref));
      if (!record) return [];
      this.#known.add(entry.name);
      this.#entryNames.set(record, entry.name);
      return record;
    });
    this.changes.keeper.restore(project, ref, records);
  }

  /** Makes the modules from the store known to reach. A version that matches the disk is preferred to any other. */
  #registerModules({ watched: { config } }: KnownProject, reader: Reader): void {
    const { reach } = this.session;
    for (const module of reader.modules) {
      const known = reach.versionsOf(config, module.path).get(module.options);
      if (!known || (known.source !== module.source && module.source === withoutShebang(textOf(module.path))))
        reach.add(config, module);
    }
  }

  #saveRecords(): void {
    const unsaved = this.#unsaved.splice(0);
    if (unsaved.length === 0) return;
    this.#saveAtExit('off');
    // After a config change, this Jest may have run old code while its records hold the new files' fingerprints.
    if (this.session.status.configChanged) return;
    for (const { project, record } of unsaved) this.#compilations.learn(project, record);
    for (const project of this.changes.world.projects) this.#compilations.noteIfRemoved(project);
    this.store.write((writer) => {
      for (const { project, record } of unsaved) {
        if (!record.result) continue;
        const subject = this.store.subjectOf(project.watched.config, record.result.file);
        const name = writer.writeRecord(subject, record, record.result);
        this.#known.add(name);
        this.#entryNames.set(record, name);
      }
    });
  }

  /**
   * While records wait to be written, they are also written if Jest exits. A managed Jest is ended by a signal, but a
   * terminal's Jest must react to signals as it does without us.
   */
  #saveAtExit(method: 'on' | 'off'): void {
    process[method]('exit', this.#saveAtOnce);
    if (!this.session.policy.runsOnSave) process[method]('SIGTERM', this.#saveAndEnd);
  }

  readonly #saveAtOnce = (): void =>
    guarded(() => {
      // A run that has not ended may have been about to fail, for example in `globalTeardown`.
      this.changes.keeper.runClosed(true);
      this.changes.world.disk.refresh();
      this.changes.keeper.maker.finishAll();
      this.#saveRecords();
    });

  readonly #saveAndEnd = (): void => {
    this.#saveAtOnce();
    process.off('SIGTERM', this.#saveAndEnd).kill(process.pid, 'SIGTERM');
  };
}
