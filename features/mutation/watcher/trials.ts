/**
 * Hands the mutants to the workers. Each mutant first meets the tests that reach it, file by file, until one notices it.
 * These quick runs share a worker, in which every run gets new modules. A mutant that nothing has noticed is then
 * confirmed in a new process, by the whole files that reach it.
 */
import { isNoticed, jointVerdict, type MutantVerdict, UNDECIDED } from '../../../protocol/mutants';
import type { Lane } from './attempt';
import type { TriedFile, TriedMutant } from './tried-file';

/** About this much of a run's time is not the file's own. */
const SET_UP_MS = 200;

export interface Trial extends TriedMutant {
  /** The test files that may reach the mutant, each with the number of its tests that come to the mutant's line. */
  files: { file: TriedFile; testCount: number }[];
}

export class Trials {
  readonly #untried: Trial[];
  readonly #unconfirmed: Trial[] = [];
  readonly #progress: { total: number; tried: number; done: number };

  constructor(
    all: Trial[],
    private readonly onProgress: (progress: Record<'total' | 'tried' | 'done', number>) => void,
  ) {
    this.#untried = all.filter((trial) => openFilesOf(trial).length > 0);
    const done = all.length - this.#untried.length;
    this.#progress = { total: all.length, tried: done, done };
  }

  get pending(): readonly Trial[] {
    return this.#untried;
  }

  /** Works until no mutant is waiting. Call it once for each worker. */
  async workWith(lane: Lane): Promise<void> {
    this.onProgress(this.#progress);
    for (let trial; (trial = this.#untried.shift());) {
      await this.#withEachFile(trial, (file, mutant) => file.tryQuickly(lane, mutant));
      this.#progress.tried++;
      if (openFilesOf(trial).length > 0) this.#unconfirmed.push(trial);
      else this.#progress.done++;
      this.onProgress(this.#progress);
    }
    for (let trial; (trial = this.#unconfirmed.shift());) {
      const texts = trial.alone();
      await this.#withEachFile(trial, (file, mutant) => file.confirm(lane, mutant, texts));
      this.#progress.done++;
      this.onProgress(this.#progress);
    }
  }

  /** A file that has noticed other mutants is the likeliest killer. Next come those with most tests there for their time. */
  async #withEachFile(trial: Trial, use: (file: TriedFile, trial: Trial) => Promise<void>): Promise<void> {
    const yieldOf = ({ file, testCount }: Trial['files'][number]) =>
      ((1 + file.kills) * Math.log2(1.1 + testCount)) / (SET_UP_MS + file.durationMs);
    for (const { file } of openFilesOf(trial).sort((a, b) => yieldOf(b) - yieldOf(a))) {
      await use(file, trial);
      if (openFilesOf(trial).length === 0) return;
    }
  }
}

/** Returns the files that have yet to give a verdict. None is needed once one has noticed the mutant. */
export function openFilesOf({ key, files }: Trial): Trial['files'] {
  const isDecided = files.some(({ file }) => isNoticed(file.verdicts.get(key) ?? { status: 'survived' }));
  return isDecided ? [] : files.filter(({ file }) => !file.verdicts.has(key));
}

export const verdictOn = ({ key, files }: Trial): MutantVerdict =>
  jointVerdict(files.map(({ file }) => file.verdicts.get(key) ?? UNDECIDED));
