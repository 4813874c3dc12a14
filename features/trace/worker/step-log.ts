/** Writes the steps of a recording with their values, in the chunks that protocol/recording/format.ts describes. */
import { LIMITS } from '../../../protocol/limits';
import {
  COPY_LIMITS,
  KEYS,
  openObjects,
  type PlaceVariables,
  variablesAt,
} from '../../../protocol/recording/copy-rules';
import {
  type ChunkOrder,
  type ChunkValues,
  packPart,
  type Place,
  type RecordingIndex,
  STEP_KINDS,
  type StepMap,
} from '../../../protocol/recording/format';
import { type KnownObject, ObjectCopies, UNKNOWN } from './object-copies';

/** A chunk is small enough for a client to unpack within one step of a debugger. */
const MOST_IN_CHUNK = { steps: 5000, values: 100_000, outerSteps: 20_000 };

/** Returns the value of one of a module's variables. It throws for a variable that has no value yet. */
export type Reader = (variable: number) => unknown;

export interface LoggedPlace {
  id: number;
  map: StepMap;
  place: Place;
  /** The number of the module's first variable in the whole recording. */
  firstVariable: number;
  variables?: PlaceVariables;
}

export interface Step {
  index: number;
  place: LoggedPlace;
  frame: number;
  caller?: Step;
}

/** The call in which a step is taken. `last` and `read` are those of its previous step. */
interface Call {
  id: number;
  caller?: Step;
  last?: Step;
  read?: Reader;
}

class Chunk {
  readonly order: ChunkOrder;
  readonly values: ChunkValues = { variables: [], objects: [] };
  /** The value that was last stored under each key. */
  readonly latest = new Map<number, unknown>();
  readonly outerSteps = new Set<Step>();
  valueCount = 0;

  constructor(first: number) {
    this.order = {
      first,
      kinds: [],
      places: [],
      finishedPlaces: [],
      frames: [],
      callers: [],
      outerSteps: [],
    };
  }

  pack(): string[] {
    // A set also yields the items that are added while it is iterated.
    for (const { caller } of this.outerSteps)
      if (caller && this.outerSteps.size < MOST_IN_CHUNK.outerSteps) this.outerSteps.add(caller);
    this.order.outerSteps = [...this.outerSteps].map(({ index, place, frame, caller }) => [
      index,
      place.id,
      frame,
      caller?.index ?? -1,
    ]);
    return [packPart(this.order), packPart(this.values)];
  }
}

export class StepLog {
  readonly index: RecordingIndex = { modules: [], hits: [] };
  /** The number of steps so far, including those that were dropped. */
  count = 0;
  readonly #copies = new ObjectCopies();
  readonly #packed: { first: number; parts: string[] }[] = [];
  #packedLength = 0;
  #chunk = new Chunk(0);
  #variableCount = 0;
  #comparedEntries = 0;
  #isAdding = false;
  #afterAdding?: () => void;

  constructor(private readonly mostSteps: number = LIMITS.recordedSteps) {}

  addModule(map: StepMap): LoggedPlace[] {
    const firstVariable = this.#variableCount;
    this.#variableCount += map.variables.length;
    this.index.modules.push(map);
    return map.places.map((place) => ({ id: this.index.hits.push(0) - 1, map, place, firstVariable }));
  }

  /** Calls `action` at once, or if it has interrupted the writing of a step, after that step. */
  betweenSteps(action: () => void): void {
    if (this.#isAdding) this.#afterAdding = action;
    else action();
  }

  /** Returns undefined if the step was not recorded, because the copying of values itself has led to it. */
  add(kind: (typeof STEP_KINDS)[number], place: LoggedPlace, read: Reader, call: Call, outcome: unknown) {
    if (this.#isAdding) return undefined;
    this.#isAdding = true;
    try {
      const { order, valueCount } = this.#chunk;
      if (order.kinds.length >= MOST_IN_CHUNK.steps || valueCount >= MOST_IN_CHUNK.values) this.#nextChunk();
      this.#storeValues(place, read, call, outcome);
      return this.#storeStep(kind, place, call);
    } finally {
      this.#isAdding = false;
      this.#afterAdding?.();
    }
  }

  /** Returns the parts of the recording. */
  pack(): string[] {
    return [packPart(this.index), ...this.#packed.flatMap(({ parts }) => parts), ...this.#chunk.pack()];
  }

  #storeStep(kind: (typeof STEP_KINDS)[number], place: LoggedPlace, { id, caller, last }: Call): Step {
    const { order, outerSteps } = this.#chunk;
    const { hits } = this.index;
    const nth = this.count - order.first;
    if (caller && caller.index < order.first) outerSteps.add(caller);
    // Nothing below is a call, so a stack overflow in the test cannot leave the lists with different lengths.
    order.kinds[nth] = kind === STEP_KINDS[0] ? 0 : kind === STEP_KINDS[1] ? 1 : 2;
    order.places[nth] = place.id;
    order.finishedPlaces[nth] = last?.place.id ?? -1;
    order.frames[nth] = id;
    order.callers[nth] = caller?.index ?? -1;
    if (kind === 'place') hits[place.id] = (hits[place.id] ?? 0) + 1;
    return { index: this.count++, place, frame: id, caller };
  }

  #storeValues(place: LoggedPlace, read: Reader, call: Call, outcome: unknown): void {
    const isBrief =
      this.#comparedEntries > COPY_LIMITS.entriesBeforeBriefSteps &&
      (this.index.hits[place.id] ?? 0) > COPY_LIMITS.hitsBeforeBriefSteps;
    const [named, others]: [KnownObject[], KnownObject[]] = [[], []];
    const storeAll = (
      variables: number[],
      reader: Reader,
      keyOf: typeof KEYS.before,
      roots: KnownObject[],
    ) => {
      for (const variable of variables)
        this.#store(keyOf(place.firstVariable + variable), readSafely(reader, variable), roots);
    };
    this.#store(KEYS.isBrief, isBrief, named);
    this.#store(KEYS.outcome, outcome, named);
    storeAll(variablesOf(place).named, read, KEYS.before, named);
    if (call.last && call.read)
      storeAll(variablesOf(call.last.place).mentioned, call.read, KEYS.after, named);
    storeAll(variablesOf(place).others, read, KEYS.before, others);
    if (named.length + others.length > 0) openObjects([named, others], isBrief, this.#open);
  }

  #store(key: number, value: unknown, roots: KnownObject[]): void {
    const chunk = this.#chunk;
    const object = this.#copies.objectOf(value);
    if (object) roots.push(object);
    if (Object.is(chunk.latest.get(key), value) && (value !== undefined || chunk.latest.has(key))) return;
    const held = this.#copies.held(value);
    chunk.values.variables.push(this.count, key, held);
    chunk.valueCount += weightOf(held);
    chunk.latest.set(key, value);
  }

  readonly #open = (object: KnownObject) => {
    const chunk = this.#chunk;
    const opened = this.#copies.open(object, chunk.order, (copy) => {
      chunk.values.objects.push([this.count, object.held[0], copy]);
      for (const held of copy.values) chunk.valueCount += weightOf(held);
    });
    this.#comparedEntries += opened.cost;
    return opened;
  };

  #nextChunk(): void {
    const [parts, next] = [this.#chunk.pack(), new Chunk(this.count)];
    this.#packed.push({ first: this.#chunk.order.first, parts });
    this.#packedLength += lengthOf(parts);
    this.#chunk = next;
    const isOldestNeedless = () => this.count - (this.#packed[1]?.first ?? this.count) >= this.mostSteps;
    while (isOldestNeedless() || this.#packedLength > LIMITS.recordingBytes)
      this.#packedLength -= lengthOf(this.#packed.shift()?.parts ?? []);
  }
}

const variablesOf = (logged: LoggedPlace): PlaceVariables =>
  (logged.variables ??= variablesAt(logged.map, logged.place));

const lengthOf = (parts: string[]): number => parts.reduce((sum, { length }) => sum + length, 0);

/** Estimates how much room a value takes in a chunk, as a number of short values. */
function weightOf(held: unknown): number {
  const text = typeof held === 'string' ? held : (held as { text?: string } | null)?.text;
  return 1 + ((text?.length ?? 0) >> 5);
}

function readSafely(read: Reader, variable: number): unknown {
  try {
    return read(variable);
  } catch {
    return UNKNOWN;
  }
}
