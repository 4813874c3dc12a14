/** What the watch plugin asks a worker to note in a run for values, and what the worker answers. */
import type { Span } from '../../../common/syntax';

/** Something that a line of a source declares, assigns or returns. Offsets are into the source, and the span is the whole. */
export interface ValuePlace extends Span {
  kind: 'variable' | 'assignment' | 'field' | 'return';
  line: number;
  /** What the user is shown beside the value. */
  name: string;
  /** The name that is assigned, as `targetNameOf` gives it. */
  target: string;
  /** Where the variable, the field's key, the assignment or the `return` begins. */
  at: number;
  /** The bodies of the functions within the span, which have places of their own. */
  innerBodies: Span[];
  /** The expression that is assigned or returned, with the type of its node. */
  value?: Span & { type: string };
  /** Set for a variable that a parameter binds. */
  parameterOf?: { bodyStart: number; isRest: boolean };
  /** Set for a `return`: where its function starts, and whether that is async or a generator. */
  returnOf?: { start: number; canSuspend: boolean };
}

/** What a run for values is to note. */
export interface ValueRequest {
  path: string;
  places: ValuePlace[];
  /** The entry point of the user's @babel/parser. */
  parserPath: string;
}

/** What one test file has come to in a run for values. */
export interface FileValues {
  noted: NotedValue[];
  isCut: boolean;
  /** The test file loaded the asked file as a module. */
  isLoaded: boolean;
  /** The indexes of the places that could not be found in the compiled code. */
  unfound: number[];
  /** The module has no source map, so its code was matched with its source by their words. */
  isGuessed: boolean;
}

export interface NotedValue {
  place: number;
  /** The index of the test in its file. */
  test?: number;
  text: string;
}

/** How the agent tells the worker whose code is running. */
export interface ValueCrediting {
  currentTest: () => number | undefined;
}
