import { Moment } from './moment';
import type { RecordedValue } from './recorded-value';
import type { Recording } from './recording';

export interface StepValue {
  name: string;
  /** The value that the place wrote, or else the one that it read. */
  value: RecordedValue;
  isWritten?: boolean;
  /** The value that was replaced, if the place read that too. */
  before?: RecordedValue;
}

/** Returns what the place of a step read, and what it had written or returned when it finished. */
export function valuesOfStep(recording: Recording, step: number): StepValue[] {
  const values = new Map<string, StepValue>(
    new Moment(recording, step).reads.map((read) => [read.name, read]),
  );
  const next = recording.nextInFrame(step);
  if (next === undefined) return [...values.values()];
  const { results, outcome } = new Moment(recording, next);
  // A call such as `items.push(item)` writes to an object that the statement seems only to read.
  for (const { name, value } of results.read) {
    const [change] = values.get(name)?.value.differencesFrom(value) ?? [];
    if (change && value.objectId !== undefined)
      values.set(name + change.path, written(name + change.path, change.other, change.own));
  }
  for (const { name, value } of results.written)
    values.set(name, written(name, value, values.get(name)?.before ?? values.get(name)?.value));
  const hasReturned =
    recording.kindAt(next) === 'return' && recording.placeAt(step).isReturn && outcome.isKnown;
  return [...values.values(), ...(hasReturned ? [written('return', outcome)] : [])];
}

const written = (name: string, value: RecordedValue, before?: RecordedValue): StepValue => ({
  name,
  value,
  isWritten: true,
  before,
});
