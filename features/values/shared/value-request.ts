/**
 * The types of a run for values: what the watch plugin asks a worker to record ("note"), and what the worker answers.
 */
import type { Span } from '../../../common/syntax';

/**
 * Something that a line of source code declares, assigns or returns, or one of its operands. All offsets are into the
 * source. The span covers the whole declarator, parameter, field, assignment, `return` or operand.
 */
export interface ValuePlace extends Span {
  kind: 'variable' | 'assignment' | 'field' | 'return' | 'operand';
  line: number;
  /** The first line of the statement, which is the only one that reach knows. */
  statementLine: number;
  /** The name that the user sees beside the value. */
  name: string;
  /** The name that is assigned, as `targetNameOf` gives it. */
  target: string;
  /** The offset at which the variable, the field's key, the assignment or the `return` begins. */
  at: number;
  /** The bodies of the functions inside the span. Code in those bodies belongs to other places. */
  innerBodies: Span[];
  /** The expression that is assigned or returned, with the type of its node. */
  value?: Span & { type: string };
  /** For an operand, the offset of the last name or literal in it. */
  lastWordAt?: number;
  /** Set for a variable that a parameter binds. */
  parameterOf?: { bodyStart: number; isRest: boolean };
  /**
   * Set for a `return`. It says where the enclosing function starts, and whether that function is async or a generator.
   */
  returnOf?: { start: number; canSuspend: boolean };
}

/** The places whose values a run should record. */
export interface ValueRequest {
  path: string;
  places: ValuePlace[];
  /** The entry point of the user's @babel/parser. */
  parserPath: string;
  /** If this is set, only the tests with this full name record values. */
  test?: string;
}

/** The values that one test file produced in a run for values. */
export interface FileValues {
  noted: NotedValue[];
  isCut: boolean;
  /** Whether the test file loaded the requested file as a module. */
  isLoaded: boolean;
  /** The indexes of the places that could not be found in the compiled code. */
  unfound: number[];
  /**
   * Whether the module has no source map, so that its compiled code was matched with its source by comparing their
   * words.
   */
  isGuessed: boolean;
}

export interface NotedValue {
  place: number;
  /** The index of the test in its file. */
  test?: number;
  text: string;
}

/** Lets the circus wrapper tell the worker which test's code is running. */
export interface CurrentTestSource {
  currentTest: () => { index: number; titles: string[] } | undefined;
}
