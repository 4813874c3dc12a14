/** Keeps the records of every test file, and updates the marks to show which results are current. */
import type { Config } from '@jest/types';
import { getOrCreate } from '../../../../common/maps';
import type { FileRef, FileResult } from '../../../../protocol/messages';
import { fileKey, isCurrent } from '../../../../protocol/results';
import type { Session } from '../../../../session/session';
import { hasEnteredChange } from '../../../reach/shared/edit';
import type { FileFact } from '../../observer/uses';
import type { CodeInput, Input, TestRecord } from '../../shared/inputs';
import { isUnchanged, judge } from '../../shared/is-current';
import type { Observation, RecordKeeping } from '../../shared/observation';
import type { KnownProject, World } from '../inputs/world';
import { type FileRecords, markedAsOutdated, projectInputsOf, taggedAsFlaky } from './file-records';
import type { Judge } from './judge';
import { RecordMaker, snapshotFileOf } from './record-maker';
import { RunTimes } from './run-times';
import { TestFileState, type Running } from './test-file-state';

/** The records of this many vanished test files are kept too, in case the user switches back to their branch. */
const MOST_UNLISTED = 1000;

/** What a look at the disk has found. */
export interface Findings {
  paths: Set<string>;
  /** For each project, the test files whose imports lead to one of the paths. */
  importers: Map<KnownProject, Set<string>>;
  /** None of the paths changed after this time. */
  settledAt: number;
}

export interface Outcome {
  /** The test files that must be announced as outdated. */
  affected: FileRef[];
  /** The changed inputs that outdated the affected files. */
  causes: Input[];
  /** The results of the affected files that still apply in part. They are published after the announcement. */
  remaining: FileResult[];
}

export interface NewRecord {
  project: KnownProject;
  record: TestRecord;
}

export class RecordKeeper implements RecordKeeping {
  /** Called with each record that has a result. */
  onRecord?: (made: NewRecord) => void;
  readonly maker: RecordMaker;
  readonly runTimes = new RunTimes();
  readonly #files = new Map<string, TestFileState>();
  #recordsOfRun: TestRecord[] = [];

  /**
   * `onDoubt` is called for a result that is outdated on arrival. A look at the disk can then prove that result
   * current, or announce it as outdated.
   */
  constructor(
    private readonly session: Session,
    private readonly world: World,
    private readonly onDoubt: () => void,
  ) {
    this.maker = new RecordMaker(world, session.reach);
  }

  of(ref: FileRef): FileRecords | undefined {
    return this.#files.get(fileKey(ref));
  }

  get all(): FileRecords[] {
    return [...this.#files.values()];
  }

  filesIn(project: KnownProject): FileRecords[] {
    return [...this.#files.values()].filter((file) => file.project === project);
  }

  /**
   * Call when the list of test files has changed. The clients have dropped the results of the files that are not in
   * `refs`.
   */
  list(refs: FileRef[]): void {
    const listed = new Set(refs.map(fileKey));
    const unlisted = [...this.#files].filter(([key, { running }]) => !listed.has(key) && !running);
    for (const [, file] of unlisted) file.shown = [];
    for (const [key] of unlisted.slice(0, -MOST_UNLISTED)) this.#files.delete(key);
  }

  /**
   * Call when reach is turned on or off. The recorded reach is no longer shown, but the records still decide what is
   * current.
   */
  forgetHits(): void {
    for (const { records } of this.#files.values()) for (const record of records) record.hasHits = false;
  }

  /** Adds records from the store. The next `reconcile` shows them. */
  restore(project: KnownProject, ref: FileRef, records: TestRecord[]): void {
    if (records.length === 0) return;
    const inputs = records.flatMap(projectInputsOf);
    this.world.followed.addInputs(inputs);
    for (const record of records) this.world.followTreeOf(record);
    project.compilations.options ??= inputs.find((input) => input.kind === 'code')?.options;
    this.#stateOf(project, ref).restore(records);
  }

  isOnlyRestored(ref: FileRef): boolean {
    return this.#files.get(fileKey(ref))?.isOnlyRestored ?? false;
  }

  started(ref: FileRef, config: Config.ProjectConfig): void {
    const project = this.world.projectOf(config);
    if (!project) return;
    const file = this.#stateOf(project, ref);
    const [startedAt, { variables }] = [Date.now(), this.world];
    const runStartedAt = this.session.run?.startedAt ?? startedAt;
    const name = snapshotFileOf(ref.file, file.records[0]?.result);
    this.world.disk.refresh([name]);
    const snapshots = { name, was: this.world.disk.fingerprint('content', name) };
    file.running = {
      project,
      runStartedAt,
      startedAt,
      variables,
      snapshots,
      shownAtStart: file.shown,
      isOvertaken: false,
    };
  }

  isOvertaken(ref: FileRef): boolean {
    return this.#files.get(fileKey(ref))?.running?.isOvertaken ?? false;
  }

  /** Whether the file's inputs changed while it was running, so that its result was outdated on arrival. */
  wasOvertaken(ref: FileRef): boolean {
    const file = this.#files.get(fileKey(ref));
    return file?.running?.isOvertaken ?? file?.wasOvertaken ?? false;
  }

  noteWrite(path: string): void {
    this.runTimes.noteWrite(path);
  }

  observed(ref: FileRef, observation: Observation): void {
    const running = this.#files.get(fileKey(ref))?.running;
    if (running) running.observation = observation;
  }

  finished(reported: FileResult, wroteSnapshots = false): FileResult {
    const file = this.#files.get(fileKey(reported));
    const running = file?.running;
    if (!file || !running) return reported;
    file.running = undefined;
    const isFlaky = running.observation?.retried === 'is-flaky';
    const result = isFlaky ? taggedAsFlaky(reported, ({ status }) => status === 'failed') : reported;
    const record = this.maker.make(result.file, running, result, running.observation);
    record.isFlaky = isFlaky;
    record.failsWithProbes = running.observation?.retried === 'fails-with-probes';
    this.world.disk.refresh(projectInputsOf(record).map(({ name }) => name));
    const verdict = judge(record, this.world.judgeOf(file.project).view);
    const holds = isUnchanged(verdict);
    const written = this.#rewrittenBy(running);
    record.wroteSnapshots = wroteSnapshots || written.length > 0;
    const rewritten = record.isWhole ? [] : written;
    if (rewritten.length > 0) {
      // `carryOver` copies records, and a copy would not get the inputs that are added later.
      this.maker.finishAll();
      file.carryOver(record, rewritten, running.shownAtStart);
    }
    file.add(record);
    file.noteResult(verdict, holds);
    if (!holds || running.isOvertaken || rewritten.length > 0) this.onDoubt();
    this.#recordsOfRun.push(record);
    this.onRecord?.({ project: file.project, record });
    return holds ? result : markedAsOutdated(result);
  }

  /** Call when Jest is done with a run, including its `globalTeardown`. `hasFailed` is about the run as a whole. */
  runClosed(hasFailed: boolean): void {
    for (const record of this.#recordsOfRun.splice(0)) record.isOfFailedRun = hasFailed;
    this.runTimes.end();
  }

  /**
   * Makes a record for each file that was stopped. Such a file may have shown some results, which must become outdated
   * like any others.
   */
  runEnded(): void {
    for (const file of this.#files.values()) {
      const { running } = file;
      if (!running) continue;
      file.running = undefined;
      file.add(this.maker.make(file.ref.file, running));
    }
  }

  /** Whether the file's last result can be reused instead of running the file. */
  mayReuse(ref: FileRef): boolean {
    const result = this.session.results.get(ref);
    return result !== undefined && isCurrent(result) && !this.of(ref)?.whole?.isFlaky;
  }

  mayBeOwnOutput(ref: FileRef): boolean {
    return this.#files.get(fileKey(ref))?.mayBeOwnOutput ?? false;
  }

  hadOwnOutput(ref: FileRef): boolean {
    return this.#files.get(fileKey(ref))?.hadOwnOutput ?? false;
  }

  /** See `TestFileState.modulesInDoubt`. */
  modulesInDoubt(project: KnownProject, judge: Judge): CodeInput[] {
    return [...this.#files.values()].flatMap((file) =>
      file.project === project ? file.modulesInDoubt(judge) : [],
    );
  }

  keepsOutdatingItself(ref: FileRef): boolean {
    return this.#files.get(fileKey(ref))?.keepsOutdatingItself ?? false;
  }

  hasEnteredChange(ref: FileRef): boolean {
    const file = this.#files.get(fileKey(ref));
    const [record] = file?.records ?? [];
    if (!file || !record) return false;
    const { config } = file.project.watched;
    return projectInputsOf(record).some((input) => {
      const hits = input.kind === 'code' ? input.hits : undefined;
      const latestVersion =
        hits && this.session.reach.versionsOf(config, input.name).get(hits.instrumented.options);
      return hits && latestVersion && hasEnteredChange(hits, latestVersion);
    });
  }

  /** Publishes the results that are current again. Returns what is outdated, for the caller to announce. */
  reconcile(judges: Map<KnownProject, Judge>, { paths, importers, settledAt }: Findings): Outcome {
    const outcome: Outcome = { affected: [], causes: [], remaining: [] };
    for (const [project, judge] of judges) {
      for (const path of project.watched.testPaths) {
        const ref = this.session.projectNames.refOf(project.watched.config, path);
        const file = this.#files.get(fileKey(ref));
        const isImporter = importers.get(project)?.has(path) ?? false;
        const isTouched = () => isImporter || (paths.size > 0 && file?.mentions(paths) === true);
        const { causes, results = [] } = file?.reconcile(judge, isTouched, settledAt) ?? {
          causes: isImporter ? [] : undefined,
        };
        if (causes) {
          outcome.affected.push(ref);
          outcome.causes.push(...causes);
          outcome.remaining.push(...results);
        } else for (const result of results) this.session.publish({ type: 'file-result', ...result });
      }
    }
    return outcome;
  }

  #stateOf(project: KnownProject, ref: FileRef): TestFileState {
    return getOrCreate(this.#files, fileKey(ref), () => new TestFileState(ref, project, this.runTimes));
  }

  #rewrittenBy({ observation, snapshots }: Running): FileFact[] {
    const fingerprint = this.world.disk.fingerprint('content', snapshots.name);
    const facts = observation?.file.facts ?? [{ kind: 'file', aspect: 'content', ...snapshots, fingerprint }];
    return facts.filter(
      (fact): fact is FileFact => fact.kind === 'file' && (fact.was ?? fact.fingerprint) !== fact.fingerprint,
    );
  }
}
