/**
 * A record is a test file's result together with its inputs. An input is something that the run used, such as a file or
 * an environment variable. Each input has a fingerprint, which is a text that changes when the input does.
 */
import type { FileResult } from '../../../protocol/messages';
import type { LoadedModule } from '../../reach/shared/edit';
import type { Aspect } from '../observer/fingerprints';

export interface FileInput {
  kind: 'file';
  /** `git` stands for the commit and the index of the checkout at `name`. */
  aspect: Aspect | 'git';
  name: string;
  fingerprint: string;
  /** For a folder listing, the names that the tests created themselves. They are left out of the comparison. */
  except?: readonly string[];
  /** True if another process may have read the file. Such a process sees the disk, and never unsaved text. */
  isOnlyOnDisk?: boolean;
}

/** A module as it was compiled. */
export interface CodeInput {
  kind: 'code';
  name: string;
  /** The transform options. See `InstrumentedModule.options`. */
  options: string;
  /** The fingerprint of the source. */
  source: string;
  /**
   * A revision that stands for everything that the transformers had read besides the source, such as configs and types.
   */
  compiler: string;
  /** The id of the compiled code, or of the error that compiling gave. */
  compiled: string;
  /** The probes that the run hit in this module. If this is absent, any edit of the module outdates the record. */
  hits?: LoadedModule;
}

/** A question about module resolution. Its answer is the fingerprint of a `ResolutionInput`. */
export type Question =
  /** What the specifier `name` resolves to, and which manual mock it has, for a module in the folder `from`. */
  | { ask: 'module'; name: string; from: string; options?: { conditions?: string[]; paths?: string[] } }
  /** Whether Jest takes a file such as `name` for an ES module. */
  | { ask: 'format'; name: string }
  /** Which files the imports of the test file `name` lead to. This is asked only for a run that was not observed. */
  | { ask: 'imports'; name: string };

export type ResolutionInput = Question & { kind: 'resolution'; fingerprint: string };

export interface VariableInput {
  kind: 'variable';
  name: string;
  fingerprint: string;
}

/** Something that Jest's main process was started with, such as Node, Jest's options or the `jest` key of a package.json. */
export interface SetupInput {
  kind: 'setup';
  name: string;
  fingerprint: string;
}

export type Input = FileInput | CodeInput | ResolutionInput | VariableInput | SetupInput;

/** A group of inputs. Several records may share one scope, such as the inputs of the worker that ran them all. */
export interface Scope {
  readonly inputs: readonly Input[];
  /**
   * Says what the scope contains. An `installed` scope has the files of installed packages, and the resolutions. A
   * `tree` scope has every file of the project, for a run that may have used files unseen.
   */
  readonly holds?: 'installed' | 'tree';
}

export interface TestRecord {
  /** Absent for a run that was stopped. The results of some of its tests may have been shown already. */
  result?: FileResult;
  scopes: Scope[];
  /** When the test file started to run. */
  readonly ranAt: number;
  /** True if every test of the file was part of the run. */
  readonly isWhole: boolean;
  /**
   * True if the run was not observed, so its inputs were estimated in the way that Jest selects related tests. Such a
   * record is never a reason to skip the file after a save.
   */
  isEstimated: boolean;
  /** True if the run had probes. */
  hasHits: boolean;
  /** True if the run started a process or a thread, which may have used any file. */
  mayUseAnyFile: boolean;
  /** True if another run with the same inputs gave different results. */
  isFlaky?: boolean;
  /** True if the run talked to a server outside its own process. */
  usesServer?: boolean;
  /** True if this is a pass without probes, of a file that has failed twice with them. */
  failsWithProbes?: boolean;
  /** True if the run stored snapshots, which it therefore did not compare. */
  wroteSnapshots?: boolean;
  /** True if Jest failed the whole run for a reason besides its tests, such as an error in `globalTeardown`. */
  isOfFailedRun?: boolean;
}

/** A test may depend on the date, which is not an input. This limits how long such a test can stay wrongly green. */
export const RECORD_LIFE_MS = 7 * 24 * 60 * 60_000;
/** The clocks of two machines that share records may differ by this much. */
const CLOCK_SKEW_MS = 60 * 60_000;

export const hasExpired = ({ ranAt }: Pick<TestRecord, 'ranAt'>, now: number): boolean =>
  now - ranAt >= RECORD_LIFE_MS || ranAt - now > CLOCK_SKEW_MS;

export const keyOfQuestion = (question: Question): string =>
  question.ask === 'module'
    ? `${question.from}\0${question.name}\0${question.options?.conditions?.join()}\0${question.options?.paths?.join()}`
    : `${question.ask}\0${question.name}`;
