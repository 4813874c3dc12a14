/**
 * The inside of a `PackedRecording`, which a worker writes and a client plays. It is not a public format: a client
 * refuses any `format` but its own.
 *
 * The first part is a `RecordingIndex`. Two parts follow for each chunk of steps, a `ChunkOrder` and a `ChunkValues`.
 * A chunk needs no earlier one, so the oldest chunks can be dropped, and a client unpacks only the values that it shows.
 */
import { deflateRawSync, inflateRawSync } from 'node:zlib';
import { LIMITS } from '../limits';

export const RECORDING_FORMAT = 1;

export const packPart = (part: RecordingIndex | ChunkOrder | ChunkValues): string =>
  deflateRawSync(JSON.stringify(part), { level: 1 }).toString('base64');

export const unpackPart = <Part>(packed = ''): Part =>
  JSON.parse(
    inflateRawSync(Buffer.from(packed, 'base64'), { maxOutputLength: LIMITS.eventBytes }).toString(),
  ) as Part;

// ---- The source

/** Where one module can take a step, and which variables it has. Each number that is not a position indexes a list here. */
export interface StepMap {
  source: string;
  /** The first function stands for the module's top-level code. */
  functions: { name: string; line: number; endLine: number; endColumn: number }[];
  scopes: { parent?: number; owner: number; variables: number[] }[];
  variables: SourceVariable[];
  places: Place[];
}

export interface SourceVariable {
  name: string;
  /** The offset before which the variable has no value yet. */
  readyAt: number;
  /** A declared function, a class or an import. It is recorded only at the places that name it. */
  isDefinition?: boolean;
}

/** A statement, the body of an arrow function, or the test or update of a loop. A block is not part of its `if` or loop. */
export interface Place {
  start: number;
  end: number;
  line: number;
  column: number;
  endLine: number;
  owner: number;
  scope: number;
  isReturn?: boolean;
  mentions: Mention[];
}

/** A variable that a place names, with the properties that it takes from it, as in `items[index].price`. */
export interface Mention {
  variable: number;
  path: (string | { variable: number })[];
  isRead: boolean;
  isWritten: boolean;
}

// ---- The steps

/** The places of all modules are numbered in one sequence, in the order of `modules`, and so are their variables. */
export interface RecordingIndex {
  modules: StepMap[];
  /** How often each place has run, in dropped steps too. */
  hits: number[];
  /** The first step after the test file has loaded, and the first step of the test's own function. */
  runStart?: number;
  testStart?: number;
  /** Whether other tests ran before the recorded one. */
  hasEarlierTests?: boolean;
}

/** A step is taken before each place runs, and one more when a function returns or an error leaves it. */
export const STEP_KINDS = ['place', 'return', 'throw'] as const;

/** Each list has one entry for each step. A missing step or place is -1. */
export interface ChunkOrder {
  first: number;
  /** An index into `STEP_KINDS`. */
  kinds: number[];
  places: number[];
  /** The place that the same call ran before, and that has just finished. */
  finishedPlaces: number[];
  /** A number for each call of a function. */
  frames: number[];
  /** The step that made the call. */
  callers: number[];
  /** The steps of earlier chunks that are on the stack of a step here. */
  outerSteps: [step: number, place: number, frame: number, caller: number][];
}

/** Both lists hold only what differs from the last entry with the same key or id. */
export interface ChunkValues {
  /** A flat list of triples: the step, a key of `copy-rules.ts`, and the value. */
  variables: Held[];
  objects: [step: number, id: number, copy: Copy][];
}

/**
 * A value. A primitive that JSON can hold stands for itself, and an object whose content is copied is its id and its
 * class. Any other value is given by its text. Without a text, the value could not be read.
 */
export type Held = number | boolean | null | string | [id: number, className: string] | { text?: string };

/** The content of an object, one level deep. An object of the platform, such as a Date or a DOM node, has only a text. */
export interface Copy {
  shape: 'object' | 'array' | 'set' | 'map' | 'text';
  keys?: string[];
  /** A map has its keys and values in turn. */
  values: Held[];
  isCut?: boolean;
  /** How much of a step's allowance this copy has used. */
  cost: number;
}
