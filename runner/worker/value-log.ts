import { LIMITS } from '../../protocol/limits';
import type { NotedValue, ValueCrediting } from '../../session/unsaved';
import { valueText } from './value-text';

/** The values that one test file comes to. Each is printed at once, since the code may go on to change it. */
export class ValueLog implements ValueCrediting {
  currentTest = (): number | undefined => undefined;
  readonly all = { noted: [] as NotedValue[], isCut: false };
  readonly #counts = new Map<string, number>();

  readonly note = (place: number, value: unknown, step?: number): unknown => {
    const test = this.currentTest();
    const key = `${place} ${test}`;
    const count = (this.#counts.get(key) ?? 0) + 1;
    this.#counts.set(key, count);
    if (count > LIMITS.valuesPerTest || this.all.noted.length >= LIMITS.values) this.all.isCut = true;
    else this.all.noted.push({ place, test, text: valueText(step ? stepped(value, step) : value) });
    return value;
  };
}

const stepped = (value: unknown, step: number) =>
  typeof value === 'bigint' ? value + BigInt(step) : (value as number) + step;
