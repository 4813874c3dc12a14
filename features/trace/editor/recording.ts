/** Gives the order of a recording's steps and their stacks. Steps are numbered from the first that the test file took. */
import { countBelow } from '../../../common/lines';
import type { PackedRecording, StackFrame } from '../../../protocol/messages';
import {
  type ChunkOrder,
  type Place,
  RECORDING_FORMAT,
  type RecordingIndex,
  STEP_KINDS,
  type StepMap,
  unpackPart,
} from '../../../protocol/recording/format';
import { TetherError } from '../../../protocol/tether-error';
import { StoredValues } from './stored-values';

const MOST_UNPACKED_CHUNKS = 4;
const NONE = -1;

export interface RecordedPlace extends Place {
  id: number;
  file: string;
  map: StepMap;
  /** The number of the module's first variable in the whole recording. */
  firstVariable: number;
  /** How often the place has run. */
  hits: number;
}

const COLUMNS = ['kinds', 'places', 'finishedPlaces', 'frames', 'callers'] as const;

export class Recording {
  /** The first and the last step that the recording still has. */
  readonly first: number;
  readonly last: number;
  /** The first step after the test file has loaded, and the first step of the test, or the nearest that are left. */
  readonly runStart: number;
  readonly testStart: number;
  readonly hasEarlierTests: boolean;
  readonly places: RecordedPlace[] = [];
  readonly #columns: Record<(typeof COLUMNS)[number], Int32Array>;
  /** The dropped steps that are on the stack of later ones. */
  readonly #outerSteps = new Map<number, Record<'places' | 'frames' | 'callers', number>>();
  readonly #chunks: { first: number; packedValues?: string }[] = [];
  readonly #unpacked = new Map<number, StoredValues>();

  constructor({ format, files, parts }: PackedRecording) {
    if (format !== RECORDING_FORMAT)
      throw new TetherError(
        'This Jest makes recordings of another format. Use the same version of the jest-tether package and of this client.',
        'unsupported',
      );
    const {
      modules,
      hits,
      runStart = 0,
      testStart = runStart,
      hasEarlierTests,
    } = unpackPart<RecordingIndex>(parts[0]);
    this.hasEarlierTests = hasEarlierTests === true;
    let firstVariable = 0;
    for (const [nth, map] of modules.entries()) {
      for (const place of map.places) {
        const id = this.places.length;
        this.places.push({ ...place, id, file: files[nth] ?? '', map, firstVariable, hits: hits[id] ?? 0 });
      }
      firstVariable += map.variables.length;
    }
    const orders: ChunkOrder[] = [];
    for (let nth = 1; nth < parts.length; nth += 2) {
      const order = unpackPart<ChunkOrder>(parts[nth]);
      orders.push(order);
      this.#chunks.push({ first: order.first, packedValues: parts[nth + 1] });
      for (const [step, places, frames, callers] of order.outerSteps)
        if (step < (orders[0]?.first ?? 0)) this.#outerSteps.set(step, { places, frames, callers });
    }
    this.first = orders[0]?.first ?? 0;
    this.last = this.first + orders.reduce((count, { kinds }) => count + kinds.length, 0) - 1;
    const joined = (column: (typeof COLUMNS)[number]) => {
      const all = new Int32Array(this.last + 1 - this.first);
      for (const order of orders) all.set(order[column], order.first - this.first);
      return [column, all];
    };
    this.#columns = Object.fromEntries(COLUMNS.map(joined)) as never;
    this.runStart = Math.max(this.first, Math.min(runStart, this.last));
    this.testStart = Math.max(this.first, Math.min(testStart, this.last));
  }

  kindAt(step: number): (typeof STEP_KINDS)[number] {
    return STEP_KINDS[this.#columns.kinds[step - this.first] ?? 0] ?? 'place';
  }

  /** For a step that ends a function, this is the place that ran last in it. */
  placeAt(step: number): RecordedPlace {
    return this.places[this.#columns.places[step - this.first] ?? this.#at('places', step)] as RecordedPlace;
  }

  /** Returns the place that has just finished in the step's own call, if any. */
  finishedPlaceAt(step: number): RecordedPlace | undefined {
    return this.places[this.#columns.finishedPlaces[step - this.first] ?? NONE];
  }

  frameAt(step: number): number {
    return this.#at('frames', step);
  }

  /** Returns the step, the step that called its function, and so on. */
  stackAt(step: number): number[] {
    const stack: number[] = [];
    for (let each = step; this.#at('places', each) !== NONE; each = this.#at('callers', each))
      stack.push(each);
    return stack;
  }

  /** Returns the first step after `after` in the same call as `step`. */
  nextInFrame(step: number, after = step): number | undefined {
    const found = this.#columns.frames.indexOf(this.frameAt(step), Math.max(0, after + 1 - this.first));
    return found < 0 ? undefined : this.first + found;
  }

  previousInFrame(step: number): number | undefined {
    if (step <= this.first || !this.finishedPlaceAt(step)) return undefined;
    const found = this.#columns.frames.lastIndexOf(this.frameAt(step), step - 1 - this.first);
    return found < 0 ? undefined : this.first + found;
  }

  lastInFrame(step: number): number {
    return this.first + this.#columns.frames.lastIndexOf(this.frameAt(step));
  }

  /** Returns the nearest step that `matches`, starting at `from`, in the direction of `by`. */
  find(from: number, by: 1 | -1, matches: (step: number) => boolean): number | undefined {
    for (let step = from; step >= this.first && step <= this.last; step += by) if (matches(step)) return step;
    return undefined;
  }

  positionAt(step: number): Required<StackFrame> {
    const { file, map, owner, line, column, isReturn } = this.placeAt(step);
    const { name = '', endLine = line, endColumn = column } = map.functions[owner] ?? {};
    const hasRunToItsEnd = this.kindAt(step) === 'return' && !isReturn;
    return hasRunToItsEnd ? { file, name, line: endLine, column: endColumn } : { file, name, line, column };
  }

  /** Returns the values of the chunk that holds the step. */
  storedAt(step: number): StoredValues {
    const nth = countBelow(this.#chunks, ({ first }) => first <= step) - 1;
    const stored = this.#unpacked.get(nth) ?? new StoredValues(unpackPart(this.#chunks[nth]?.packedValues));
    this.#unpacked.delete(nth);
    this.#unpacked.set(nth, stored);
    for (const oldest of [...this.#unpacked.keys()].slice(0, -MOST_UNPACKED_CHUNKS))
      this.#unpacked.delete(oldest);
    return stored;
  }

  *allStored(): Generator<StoredValues> {
    for (const { first } of this.#chunks) yield this.storedAt(first);
  }

  #at(column: 'places' | 'frames' | 'callers', step: number): number {
    return this.#columns[column][step - this.first] ?? this.#outerSteps.get(step)?.[column] ?? NONE;
  }
}
