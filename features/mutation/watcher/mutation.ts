/** Carries out the `mutate` of one `check` command. The plan is made before the tests run, and the mutants run after them. */
import type * as BabelParser from '@babel/parser';
import type { Config } from '@jest/types';
import { createRequire } from 'node:module';
import { availableParallelism } from 'node:os';
import { relative } from 'node:path';
import { textOf } from '../../../common/folders';
import { SOURCE_FILE } from '../../../common/jest-files';
import { groupBy } from '../../../common/maps';
import { counted, listed, withoutBom } from '../../../common/text';
import type { FileRef } from '../../../protocol/messages';
import {
  MOST_MUTANTS,
  type Mutant,
  type MutationProgressEvent,
  type MutationRequest,
} from '../../../protocol/mutants';
import { fileKey } from '../../../protocol/results';
import { messageOf } from '../../../protocol/tether-error';
import { refusal } from '../../../session/commands/replies';
import type { CarriesSingleRun } from '../../../session/run-plan';
import type { Session } from '../../../session/session';
import { usersParserPath } from '../../../session/user-jest';
import { ownersOf, wouldCollectCoverage } from '../../check/watcher/sources';
import type { ChangeTracker } from '../../records/watcher/change-tracker';
import type { KnownProject } from '../../records/watcher/inputs/world';
import type { Store } from '../../store/watcher/store';
import type { UnsavedScheduler } from '../../unsaved/watcher/unsaved-scheduler';
import { Lane } from './attempt';
import { mutantsOf, type PlannedMutant } from './planning/mutants';
import { mutatedSource, switchedSource } from './planning/switched-source';
import { ReachingFiles } from './reaching-files';
import { StoredVerdicts } from './stored-verdicts';
import { openFilesOf, type Trial, Trials, verdictOn } from './trials';
import { TriedFile } from './tried-file';
import { Turns } from './turns';

const WAS_EDITED = 'The code has changed while its mutants were tried, so they have no verdict. Check again.';

interface Parts {
  session: Session;
  changes: ChangeTracker;
  scheduler: UnsavedScheduler;
  config: Config.GlobalConfig;
  store?: Store;
}

interface Source {
  file: string;
  /** The text on disk, and the same text without a byte order mark, which the mutants' offsets refer to. */
  saved: string;
  source: string;
  owners: KnownProject[];
  mutants: PlannedMutant[];
}

interface Context {
  /** The test files that may try the mutants. */
  testFiles: FileRef[];
  reusesNothing?: boolean;
  cacheFolder: string;
  cancelled: AbortSignal;
  onProgress: (progress: Omit<MutationProgressEvent, 'type' | 'command'>) => void;
}

type PlannedTrial = Trial & PlannedMutant & { source: string };

export class Mutation {
  readonly warnings = new Set<string>();
  /** The mutants with their verdicts, once `carryOut` has ended. */
  mutants: Mutant[] = [];
  readonly #babel = createRequire(__filename)(usersParserPath()) as typeof BabelParser;
  readonly #sources: Source[];

  /** Throws if there are too many mutants. Call it after a look at the disk. */
  constructor(
    private readonly parts: Parts,
    { sources, maxMutants = MOST_MUTANTS }: MutationRequest,
  ) {
    this.#sources = sources.flatMap((request) => this.#plan(request) ?? []);
    const count = this.#sources.reduce((sum, { mutants }) => sum + mutants.length, 0);
    if (count > maxMutants)
      throw refusal(
        'too-large',
        `There are ${count} mutants, and the limit is ${maxMutants}. Choose less code, or run \`jest-tether check --mutate --max-mutants ${count}\`.`,
      );
  }

  async carryOut({ cacheFolder, cancelled, onProgress, ...choice }: Context): Promise<void> {
    const { session, scheduler, config } = this.parts;
    await session.lookAtDisk();
    this.#refuseIfEdited();
    const saved = Object.fromEntries(this.#sources.map(({ file, saved }) => [file, saved]));
    const stored = new StoredVerdicts({ ...this.parts, babel: this.#babel }, saved);
    const { maxWorkers } = (config as CarriesSingleRun).tetherSingleRun ?? config;
    const { all, files } = await this.#trialsFor(choice, stored, new Turns(maxWorkers > 1));
    const trials = new Trials(all, onProgress);
    const pending = groupBy(trials.pending as PlannedTrial[], ({ file }) => file);
    const texts = [...pending].map(
      ([file, mutants]) => [file, switchedSource(mutants[0]?.source ?? '', mutants)] as const,
    );
    const cores = availableParallelism();
    const loan = {
      files: [...new Set(trials.pending.flatMap(openFilesOf).map(({ file }) => file.ref))],
      unsaved: { purpose: 'mutants', texts: Object.fromEntries(texts), cacheFolder } as const,
      // By default Jest leaves one core to its main process, which has little to do here. A lower limit is the user's.
      count: Math.min(trials.pending.length, maxWorkers < cores - 1 ? maxWorkers : cores),
      cancelled,
    };
    try {
      await scheduler.lendWorkers(loan, (worker, projects) => {
        for (const { project, file } of files) file.project = projects.indexOf(project.watched.config);
        return trials.workWith(new Lane(worker, cancelled));
      });
    } catch (error) {
      // A run that was stopped keeps the verdicts that it has come to.
      await stored.write(files);
      throw cancelled.aborted ? cancelled.reason : refusal('run-failed', messageOf(error));
    }
    if (!(await stored.write(files))) throw refusal('run-failed', WAS_EDITED);
    this.#refuseIfEdited();
    this.#warnOfUndecided(all);
    this.mutants = all.map((trial) => ({ ...trial.shown, ...verdictOn(trial) }));
  }

  #plan({ file, lines, onlyIfCovered }: MutationRequest['sources'][number]): Source | undefined {
    const { config } = this.parts;
    if (!SOURCE_FILE.test(file)) {
      this.warnings.add(`${this.#nameOf(file)} has no mutants, because it is not JavaScript or TypeScript.`);
      return undefined;
    }
    const owners = ownersOf(file, this.parts.changes);
    if (!owners.some(({ watched }) => !onlyIfCovered || wouldCollectCoverage(file, config, watched.config)))
      return undefined;
    const saved = textOf(file);
    const source = withoutBom(saved);
    try {
      return { file, saved, source, owners, mutants: mutantsOf(this.#babel, { file, source }, lines) };
    } catch (error) {
      this.warnings.add(
        `${this.#nameOf(file)} has no mutants, because it cannot be parsed: ${messageOf(error)}.`,
      );
      return undefined;
    }
  }

  async #trialsFor(
    { testFiles, reusesNothing }: Pick<Context, 'testFiles' | 'reusesNothing'>,
    stored: StoredVerdicts,
    turns: Turns,
  ) {
    const allowed = new Set(testFiles.map(fileKey));
    const tried = new Map<string, { project: KnownProject; file: TriedFile }>();
    const triedFileOf = async (project: KnownProject, ref: FileRef) => {
      const known = tried.get(fileKey(ref));
      if (known) return known.file;
      const verdicts = await stored.read(project, ref, { reusesNothing });
      const file = new TriedFile(ref, this.parts.session.results.get(ref), verdicts, turns);
      tried.set(fileKey(ref), { project, file });
      return file;
    };
    const all: PlannedTrial[] = [];
    for (const { file, source, mutant, reaching } of this.#sources.flatMap((each) => this.#withReach(each))) {
      const files: Trial['files'] = [];
      for (const { project, ref, testCount } of reaching.filter(({ ref }) => allowed.has(fileKey(ref))))
        files.push({ file: await triedFileOf(project, ref), testCount });
      const key = [file, mutant.edit.start, mutant.edit.end, mutant.edit.text].join(' ');
      const alone = () => ({ [file]: mutatedSource(source, mutant) });
      all.push({ ...mutant, id: all.length, key, file, source, files, alone });
    }
    return { all, files: [...tried.values()] };
  }

  /** Returns each mutant of the source with the test files that may reach it. */
  #withReach({ file, saved, source, owners, mutants }: Source) {
    if (mutants.length === 0) return [];
    const byProject = owners.map((project) => ({
      project,
      files: new ReachingFiles(this.parts, project, { file, saved }),
    }));
    if (byProject.some(({ files }) => files.mayRunUnseen))
      this.warnings.add(
        `Some tests of ${this.#nameOf(file)} start a process or a thread, which gets that file without mutants.`,
      );
    return mutants.map((mutant) => ({
      file,
      source,
      mutant,
      reaching: byProject.flatMap(({ project, files }) =>
        files.of(mutant).map((each) => ({ project, ...each })),
      ),
    }));
  }

  #refuseIfEdited(): void {
    if (this.#sources.some(({ file, saved }) => textOf(file) !== saved))
      throw refusal('run-failed', WAS_EDITED);
  }

  #warnOfUndecided(all: Trial[]): void {
    const open = all.map(openFilesOf).filter((files) => files.length > 0);
    const names = [...new Set(open.flat().map(({ file }) => this.#nameOf(file.ref.file)))];
    if (open.length > 0)
      this.warnings.add(
        `${counted(open.length, 'mutant')} could not be judged, because these test files also failed without a mutant: ${listed(names, 5)}.`,
      );
  }

  #nameOf(file: string): string {
    return relative(this.parts.session.hello.rootDir, file);
  }
}
