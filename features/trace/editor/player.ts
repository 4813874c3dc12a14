/** Moves through a recording as a debugger's buttons do. A move that finds no step ends at the edge of the recording. */
import type { Copy } from '../../../protocol/recording/format';
import { RecordedValue } from './recorded-value';
import type { RecordedPlace, Recording } from './recording';

/** What a data breakpoint watches: a variable as some step sees it, or a property of an object. */
export type Watched = { step: number; variable: number } | { objectId: number; key: string };

export type StopReason = 'step' | 'breakpoint' | 'data breakpoint' | 'exception' | 'entry' | 'end';

export class Player {
  step: number;
  readonly #breakpoints = new Map<string, RecordedPlace[]>();
  /** The steps just after a write to something that is watched. */
  #writes = new Set<number>();

  constructor(
    private readonly recording: Recording,
    private readonly failure?: number,
  ) {
    this.step = failure ?? recording.testStart;
  }

  stepIn(): void {
    this.step = Math.min(this.step + 1, this.recording.last);
  }

  stepOver(): void {
    const next = this.recording.nextInFrame(this.step);
    if (next === undefined) this.stepOut();
    else this.step = next;
  }

  stepOut(): void {
    const { recording, step } = this;
    const end = recording.lastInFrame(step);
    // The caller of an async function may go on before that function has ended.
    for (const caller of recording.stackAt(step).slice(1)) {
      const next = recording.nextInFrame(caller, end);
      if (next !== undefined) return void (this.step = next);
    }
    this.step = Math.min(end + 1, recording.last);
  }

  /** Goes to the previous place of the same call, or from its first place to the caller. */
  stepBack(): void {
    const { recording, step } = this;
    const [, caller = -1] = recording.stackAt(step);
    const previous = recording.previousInFrame(step);
    this.step = previous ?? (caller >= recording.first ? caller : Math.max(step - 1, recording.first));
    // A place that threw without calling any of the project's code looks the same before and after.
    if (recording.kindAt(step) === 'throw' && previous === step - 1) this.stepBack();
  }

  /** Sets the file's breakpoints, and returns the line at which each can stop. */
  setBreakpoints(file: string, lines: number[]): (number | undefined)[] {
    const places = this.recording.places.filter((place) => place.file === file);
    const found = lines.map((line) => placesForBreakpoint(places, line));
    this.#breakpoints.set(file, found.flat());
    return found.map(([place]) => place?.line);
  }

  setWatched(all: Watched[]): void {
    const writesOf = (watched: Watched) =>
      'variable' in watched ? this.#variableWrites(watched) : this.#propertyWrites(watched);
    this.#writes = new Set(all.flatMap(writesOf));
  }

  continue(): StopReason {
    const { recording, failure } = this;
    const isAtBreakpoint = this.#breakpointTest();
    const isStop = (step: number) => isAtBreakpoint(step) || this.#writes.has(step) || step === failure;
    const found = recording.find(this.step + 1, 1, isStop);
    this.step = found ?? recording.last;
    if (found === undefined) return 'end';
    return found === failure ? 'exception' : this.#writes.has(found) ? 'data breakpoint' : 'breakpoint';
  }

  /** At a write, it stops before the place that wrote, or for a parameter at the start of its function. */
  reverseContinue(): StopReason {
    const { recording, step: from } = this;
    const isAtBreakpoint = this.#breakpointTest();
    const writerOf = (step: number) => recording.previousInFrame(step) ?? step;
    const isAfterWrite = (step: number) => this.#writes.has(step) && writerOf(step) < from;
    const found = recording.find(
      from,
      -1,
      (step) => isAfterWrite(step) || (step < from && isAtBreakpoint(step)),
    );
    if (found === undefined) {
      this.step = from > recording.testStart ? recording.testStart : recording.first;
      return 'entry';
    }
    const isBreakpoint = found < from && isAtBreakpoint(found);
    this.step = isBreakpoint ? found : writerOf(found);
    return isBreakpoint ? 'breakpoint' : 'data breakpoint';
  }

  #breakpointTest(): (step: number) => boolean {
    const { recording } = this;
    // This is asked of up to a million steps at a time, and a list of flags answers more quickly than a set.
    const hasBreakpoint = new Uint8Array(recording.places.length);
    for (const { id } of [...this.#breakpoints.values()].flat()) hasBreakpoint[id] = 1;
    return (step) => hasBreakpoint[recording.placeAt(step).id] === 1 && recording.kindAt(step) === 'place';
  }

  /**
   * Each call has its own local variables, so a write in their own function counts only in the call that `step` sees. A
   * write in a nested function always counts.
   */
  #variableWrites({ step, variable }: Extract<Watched, { step: number }>): number[] {
    const { recording } = this;
    const { map } = recording.placeAt(step);
    const scope = map.scopes.find(({ variables }) => variables.includes(variable));
    const isOfOwner = ({ map: its, owner }: RecordedPlace) => its === map && owner === scope?.owner;
    const call = recording.stackAt(step).find((each) => isOfOwner(recording.placeAt(each)));
    const isParameter = scope?.owner !== 0 && map.scopes[scope?.parent ?? 0]?.owner !== scope?.owner;
    const writers = new Set(
      recording.places.filter(
        (place) =>
          place.map === map &&
          place.mentions.some(
            (each) => each.variable === variable && each.isWritten && each.path.length === 0,
          ),
      ),
    );
    const writes: number[] = [];
    for (let each = recording.first; each <= recording.last; each++) {
      const [place, finished] = [recording.placeAt(each), recording.finishedPlaceAt(each)];
      const hasWritten = finished
        ? writers.has(finished) && recording.kindAt(each) !== 'throw'
        : isParameter && isOfOwner(place);
      const isOtherCall =
        call !== undefined && isOfOwner(place) && recording.frameAt(each) !== recording.frameAt(call);
      if (hasWritten && !isOtherCall) writes.push(each);
    }
    return writes;
  }

  /** Returns the steps whose copy of the object is the first to show the property, or a new value of it. */
  #propertyWrites({ objectId, key }: Extract<Watched, { key: string }>): number[] {
    const valueIn = (copy: Copy) =>
      JSON.stringify(
        new RecordedValue([objectId, ''], new Map([[objectId, copy]])).entries.find(
          ([name]) => name === key,
        )?.[1].held,
      );
    const writes: number[] = [];
    let last: string | undefined;
    for (const { objects } of this.recording.allStored())
      for (const [step, copy] of objects.get(objectId) ?? []) {
        if (valueIn(copy) !== last) writes.push(step);
        last = valueIn(copy);
      }
    return writes;
  }
}

/**
 * Returns the first place on the line in each function. A line on which no place begins belongs to the statement that
 * goes on there, or else to the next one.
 */
function placesForBreakpoint(places: RecordedPlace[], line: number): RecordedPlace[] {
  const inOrder = places.toSorted((a, b) => a.start - b.start);
  const isFirstOnLine = (place: RecordedPlace) =>
    inOrder.find((other) => other.line === line && other.map === place.map && other.owner === place.owner) ===
    place;
  const onLine = inOrder.filter((place) => place.line === line && isFirstOnLine(place));
  if (onLine.length > 0) return onLine;
  const found = placeHolding(inOrder, line) ?? inOrder.find((place) => place.line > line);
  return found ? [found] : [];
}

/** Returns the statement of one module that goes on in this line, unless the line lies within a function in it. */
export function placeHolding(places: RecordedPlace[], line: number): RecordedPlace | undefined {
  const owner =
    places[0]?.map.functions.findLastIndex((each) => each.line < line && line <= each.endLine) ?? 0;
  return places.findLast(
    (place) => place.owner === Math.max(owner, 0) && place.line < line && line <= place.endLine,
  );
}
