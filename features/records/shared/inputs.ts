/** A record is a test file's result together with its inputs. An input is a fact about the world, with a fingerprint. */
import type { FileResult } from '../../../protocol/messages';
import type { InstrumentedModule } from '../../reach/shared/instrumented-module';
import type { ModuleHits } from '../../reach/shared/recording';
import type { Aspect } from '../observer/fingerprints';

export interface FileInput {
  kind: 'file';
  /** `git` stands for the commit and the index of the checkout at `name`. */
  aspect: Aspect | 'git';
  name: string;
  fingerprint: string;
  /** Of a listing: names that the tests had made themselves, and that do not count. */
  except?: readonly string[];
  /** Another process has read it, which sees no unsaved text. */
  isOnlyOnDisk?: boolean;
}

/** A module as it was compiled. */
export interface CodeInput {
  kind: 'code';
  name: string;
  /** As in Shape. */
  options: string;
  /** The fingerprint of the source. */
  source: string;
  /** Stands for all else that the transformers had read. */
  compiler: string;
  /** The id of the compiled code, or of the error that compiling gave. */
  compiled: string;
  /** What ran of it. Without this, the module counts as a whole. */
  hits?: Omit<ModuleHits, 'id'> & { instrumented: InstrumentedModule };
}

export type Question =
  /** What the specifier `name` resolves to, and which manual mock it has, for a module in the folder `from`. */
  | { ask: 'module'; name: string; from: string; options?: { conditions?: string[]; paths?: string[] } }
  /** Whether Jest takes a file such as `name` for an ES module. */
  | { ask: 'format'; name: string }
  /** Which files the imports of the test file `name` lead to. It stands in where a run was not observed. */
  | { ask: 'imports'; name: string };

export type ResolutionInput = Question & { kind: 'resolution'; fingerprint: string };

export interface VariableInput {
  kind: 'variable';
  name: string;
  fingerprint: string;
}

/** What Jest's main process was started with: Node, Jest, the `jest` key of a package.json, and variables that Node reads. */
export interface SetupInput {
  kind: 'setup';
  name: string;
  fingerprint: string;
}

export type Input = FileInput | CodeInput | ResolutionInput | VariableInput | SetupInput;

/** Inputs that several records may share, such as those of one worker. */
export interface Scope {
  readonly inputs: readonly Input[];
  /** `installed`: files of installed packages, and resolutions. `tree`: every file of the project, for a run whose uses were not all seen. */
  readonly holds?: 'installed' | 'tree';
}

export interface TestRecord {
  /** Absent for a run that was stopped, some of whose verdicts were shown. */
  result?: FileResult;
  scopes: Scope[];
  /** No test was left out. */
  readonly isWhole: boolean;
  /** The run was not observed, so the inputs are those that Jest's own selection goes by. Such a record spares no run. */
  isEstimated: boolean;
  /** The run had probes. */
  hasHits: boolean;
  /** The run started a process or a thread. */
  isBroad: boolean;
  /** Another run with the same inputs gave other verdicts. */
  isFlaky?: boolean;
}

export const keyOfQuestion = (question: Question): string =>
  question.ask === 'module'
    ? `${question.from}\0${question.name}\0${question.options?.conditions?.join()}\0${question.options?.paths?.join()}`
    : `${question.ask}\0${question.name}`;
