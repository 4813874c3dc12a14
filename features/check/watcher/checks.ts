/** Carries out the command `check`: it runs the rounds, and makes the verdict of their results and the reused ones. */
import type { Config } from '@jest/types';
import { relative } from 'node:path';
import { listed } from '../../../common/text';
import type { CheckRequest, CheckVerdict, Command, JestEvent } from '../../../protocol/messages';
import type { AnswerTo } from '../../../protocol/replies';
import { hasFailure, testKey } from '../../../protocol/results';
import { TetherError } from '../../../protocol/tether-error';
import type { CheckWork, MutationWork } from '../../../session/commands/queue';
import { cancelled, refusal } from '../../../session/commands/replies';
import type { Answer, Sender } from '../../../session/hub';
import type { CarriesSingleRun } from '../../../session/run-plan';
import type { Session } from '../../../session/session';
import { Mutation } from '../../mutation/watcher/mutation';
import type { ReachQueries } from '../../reach/watcher/queries';
import type { ReachSwitch } from '../../reach/watcher/reach-switch';
import type { TestRecord } from '../../records/shared/inputs';
import type { ChangeTracker } from '../../records/watcher/change-tracker';
import { differingTests, projectInputsOf } from '../../records/watcher/keeping/file-records';
import type { StoreSync } from '../../store/watcher/store-sync';
import type { UnsavedScheduler } from '../../unsaved/watcher/unsaved-scheduler';
import { Base } from './failed-before';
import { orphanedSnapshotsIn } from './orphaned-snapshots';
import { provesPass } from './reuse';
import { type CheckedFile, Rounds } from './rounds';
import { chosenFiles } from './selection';
import { sourcesAmong } from './sources';

const THRESHOLD_NOT_JUDGED = '`check` does not judge the coverageThreshold. `jest --coverage` does.';
const ON_OLD_CONFIG =
  "Jest's config has changed since this Jest started, or a module that it loads once. Restart Jest, and check again.";

interface Parts {
  session: Session;
  changes: ChangeTracker;
  queries: ReachQueries;
  reachSwitch: ReachSwitch;
  config: Config.GlobalConfig;
  /** Absent if the store is turned off. */
  store?: StoreSync;
  scheduler: UnsavedScheduler;
  enqueue(work: (CheckWork | MutationWork) & { id: string }, answer: Answer, sender: Sender): void;
}

export class Checks {
  constructor(private readonly parts: Parts) {}

  answer(command: Extract<Command, { type: 'check' }>, sender: Sender): Promise<AnswerTo<'check'>> {
    const { parts } = this;
    return parts.reachSwitch.whileRecording(async (withoutReach) => {
      if (command.shard ?? command.related ?? command.mutate ?? !command.files)
        await parts.session.lookAtDisk();
      if (command.mutate && withoutReach) throw refusal('unsupported', `Mutants need reach. ${withoutReach}`);
      const mutation =
        command.mutate && new Mutation({ ...parts, store: parts.store?.store }, command.mutate);
      const rounds = new Rounds(parts.changes, await chosenFiles(command, parts), this.#reuseRule(command));
      const failureOfRuns = await this.#runRounds(rounds, command.id, sender);
      if (mutation) await this.#tryMutants(mutation, rounds.files, command, sender);
      const failure =
        failureOfRuns ?? (await this.#failureOfUnrun(rounds.files)) ?? this.#failureForNoTests(command);
      const { changes } = command;
      const verdict: CheckVerdict = {
        ...summaryOf(rounds.files),
        failedBefore: changes ? this.#failedBefore(rounds.files, new Base(parts.changes.world, changes)) : [],
        contradictions: command.all ? rounds.files.flatMap(contradictionsIn) : [],
        sources: changes && !withoutReach ? await sourcesAmong(changes, parts) : [],
        withoutReach,
        mutants: mutation?.mutants,
      };
      // `sourcesAmong` may have compiled modules that no test loads. They are stored, so that the next check need not.
      await parts.store?.save();
      return {
        verdict,
        failure,
        warnings: [...this.#warningsAbout(rounds.files), ...(mutation?.warnings ?? [])],
      };
    });
  }

  #reuseRule({ all, changes = [] }: CheckRequest): (record: TestRecord) => boolean {
    const { session, store } = this.parts;
    const changed = new Set(changes.map(({ file }) => file));
    // A pass without probes does not show which of the changed lines the file reaches.
    const hidesLines = (record: TestRecord) =>
      !record.hasHits &&
      session.reach.isRecording &&
      projectInputsOf(record).some(
        ({ kind, name }) => kind === 'code' && name !== record.result?.file && changed.has(name),
      );
    return (record) =>
      !all && provesPass(record, Date.now()) && !hidesLines(record) && !store?.wasRemoved(record);
  }

  /** Resolves to the reasons, besides failed tests, for which Jest has failed a run. */
  async #runRounds(rounds: Rounds, id: string, sender: Sender): Promise<string | undefined> {
    const { session } = this.parts;
    const failures = new Set<string>();
    let isDone = false;
    const plan: CheckWork['plan'] = () => {
      if (session.status.configChanged) throw refusal('needs-restart', ON_OLD_CONFIG);
      const files = rounds.next();
      isDone = files.length === 0;
      return isDone ? undefined : { files, isCheck: true };
    };
    const onEvent = (event: JestEvent) => {
      const { run } = session;
      if (event.type === 'file-result' && run?.commands.includes(id) && event.run === run.id)
        rounds.fileEnded(event);
    };
    session.on('event', onEvent);
    try {
      while (!isDone) {
        const failure = await this.#inTurn({ type: 'check', id, plan }, sender);
        if (failure) failures.add(failure);
      }
    } finally {
      session.off('event', onEvent);
    }
    return [...failures].join('\n') || undefined;
  }

  async #tryMutants(
    mutation: Mutation,
    files: CheckedFile[],
    { id, all }: CheckRequest & { id: string },
    sender: Sender,
  ): Promise<void> {
    const carryOut: MutationWork['carryOut'] = (cacheFolder, cancelled) =>
      mutation.carryOut({
        testFiles: files.map(({ ref }) => ref),
        reusesNothing: all,
        cacheFolder,
        cancelled,
        onProgress: (progress) => sender.send({ type: 'mutation-progress', command: id, ...progress }),
      });
    await this.#inTurn({ type: 'mutate', id, carryOut }, sender);
  }

  /** Queues the work, and resolves to the reason why Jest has failed its run, if it has. Rejects if it is refused. */
  async #inTurn(work: Parameters<Parts['enqueue']>[0], sender: Sender): Promise<string | undefined> {
    if (sender.gone.aborted) throw cancelled();
    const { error, failure } = await new Promise<Parameters<Answer>[0]>((answer) =>
      this.parts.enqueue(work, answer, sender),
    );
    if (error) throw new TetherError(error.message, error.code);
    return failure;
  }

  /** Resolves to the failure that Jest would report for the projects of which no file has run. */
  async #failureOfUnrun(files: CheckedFile[]): Promise<string | undefined> {
    const projects = new Set(files.map(({ project }) => project));
    for (const { project, runs, result } of files) if (runs > 0 && result) projects.delete(project);
    const orphans = (
      await Promise.all([...projects].map(({ watched }) => orphanedSnapshotsIn(watched)))
    ).flat();
    const names = listed(orphans, 5, (file) => relative(this.parts.session.hello.rootDir, file));
    return names
      ? `Obsolete snapshots fail a run of Jest. These files have no test file, so remove them: ${names}.`
      : undefined;
  }

  #failureForNoTests({ files }: CheckRequest): string | undefined {
    const { session, config } = this.parts;
    const isRequired = !(config as CarriesSingleRun).tetherSingleRun?.passWithNoTests;
    if (files?.length !== 0 || !isRequired) return undefined;
    return `Jest has found no test file in ${session.hello.rootDir}. Check testMatch in its config, or give it --passWithNoTests.`;
  }

  #failedBefore(files: CheckedFile[], base: Base): CheckVerdict['failedBefore'] {
    const { changes, store } = this.parts;
    return files.flatMap(({ project, ref, result }) => {
      if (!result || !hasFailure(result)) return [];
      const records = [
        ...(changes.keeper.of(ref)?.candidates ?? []),
        ...(store?.failuresOf(project, ref) ?? []),
      ];
      return base.failuresOf(project, result, records);
    });
  }

  #warningsAbout(files: CheckedFile[]): string[] {
    const { session, config, store } = this.parts;
    const about = (concerns: (file: CheckedFile) => unknown, sentence: string) => {
      const concerned = files.filter(concerns).map(({ ref }) => relative(session.hello.rootDir, ref.file));
      return concerned.length > 0 ? [`${sentence}: ${listed(concerned, 5)}.`] : [];
    };
    return [
      ...(store?.store.takeProblems() ?? []),
      ...(Object.keys(config.coverageThreshold ?? {}).length > 0 ? [THRESHOLD_NOT_JUDGED] : []),
      ...about(
        ({ record }) => record?.failsWithProbes,
        "These test files fail with jest-tether's probes and pass without them. That is a fault of jest-tether, so they count as passed",
      ),
      ...about(
        ({ record }) => record?.isFlaky,
        'These test files are flaky. They have both passed and failed on the same inputs',
      ),
      ...about(
        ({ outdatesItself }) => outdatesItself,
        'These test files use files that change in every run, so each check runs them twice',
      ),
      ...about(
        ({ result }) => !result,
        'Jest has left these test files out, as `bail` or a `filter` in its config makes it do',
      ),
    ];
  }
}

/** A record's result may have gained the tag `flaky` since it was reported. */
const resultOf = ({ record, result }: CheckedFile) => record?.result ?? result;

function summaryOf(files: CheckedFile[]): Pick<CheckVerdict, 'ran' | 'reused' | 'counts' | 'failures'> {
  const results = files.flatMap((file) => resultOf(file) ?? []);
  const counts = { passed: 0, failed: 0, skipped: 0, todo: 0 };
  for (const { tests } of results) for (const { status } of tests) if (status !== 'not-run') counts[status]++;
  return {
    ran: files.flatMap(({ ref, runs, result }) => (result && runs > 0 ? ref : [])),
    reused: files.flatMap(({ ref, runs }) => (runs === 0 ? ref : [])),
    counts,
    failures: results.filter(hasFailure),
  };
}

function contradictionsIn({ ref, earlier, result, runs }: CheckedFile): CheckVerdict['contradictions'] {
  // After a second run, the result is about other inputs than the earlier record.
  if (!earlier || !result || runs > 1) return [];
  const statusOf = (error: unknown) => (error ? 'failed' : 'passed');
  const [was, now] = [statusOf(earlier.error), statusOf(result.error)];
  const earlierTests = new Map(earlier.tests.map((test) => [testKey(test), test.status]));
  const differing = new Set(differingTests(earlier, result));
  return [
    ...(was === now ? [] : [{ ...ref, was, now }]),
    ...result.tests
      .filter((test) => differing.has(testKey(test)))
      .map(({ titles, nth, status }) => ({
        ...ref,
        test: { titles, nth },
        was: earlierTests.get(testKey({ titles, nth })) ?? '',
        now: status,
      })),
  ];
}
