import { shortened } from '../../../common/text';
import { COPY_LIMITS } from '../../../protocol/recording/copy-rules';
import type { Copy, Held } from '../../../protocol/recording/format';

const PLAIN_KEY = /^[A-Za-z_$][\w$]*$/;
const KEY_LENGTH = 60;
const INDEX = /^(0|[1-9]\d*)$/;

/** Returns the code that takes this property from an object, such as `.price` or `[0]`. */
export const accessorOf = (key: string): string =>
  PLAIN_KEY.test(key) ? `.${key}` : `[${INDEX.test(key) ? key : JSON.stringify(key)}]`;

interface ValueDifference {
  path: string;
  own: RecordedValue;
  other: RecordedValue;
}

type Entry = [name: string, value: RecordedValue];

/** A value as it was at one step. Wherever its content was not copied at that step, its text has an ellipsis. */
export class RecordedValue {
  /** `copies` holds the objects that the step has copied, by their ids. */
  constructor(
    readonly held: Held,
    private readonly copies: ReadonlyMap<number, Copy> = new Map(),
  ) {}

  /** False if the variable had no value yet, or the transformer has removed it. */
  get isKnown(): boolean {
    const { held } = this;
    return typeof held !== 'object' || held === null || Array.isArray(held) || held.text !== undefined;
  }

  get isFunction(): boolean {
    return typeof this.held !== 'string' && !Array.isArray(this.held) && this.text().startsWith('[Function ');
  }

  get objectId(): number | undefined {
    return Array.isArray(this.held) ? this.held[0] : undefined;
  }

  /** Whether the object has more entries than were copied. */
  get isCut(): boolean {
    return this.objectId !== undefined && (this.#copy?.isCut ?? !this.#copy);
  }

  get entries(): Entry[] {
    return this.#entries([this.objectId ?? -1]);
  }

  /** The entries of a map are named by the text of their keys, which may lead back to one of the `ancestors`. */
  #entries(ancestors: number[]): Entry[] {
    const { shape, keys, values = [], isCut } = this.#copy ?? {};
    const all = values.map((held) => new RecordedValue(held, this.copies));
    if (shape === 'text') return [];
    if (shape === 'map')
      return all.flatMap((key, nth): Entry[] =>
        nth % 2 === 0
          ? [[shortened(key.#print(ancestors, KEY_LENGTH), KEY_LENGTH), all[nth + 1] ?? key]]
          : [],
      );
    const items = shape === 'array' && isCut ? all.slice(0, -1) : all;
    return items.map((value, nth) => [keys?.[nth] ?? String(nth), value]);
  }

  /** Returns undefined unless the recording shows the property. An inherited one is never shown. */
  property(key: string): RecordedValue | undefined {
    if (typeof this.held === 'string')
      return key === 'length' ? new RecordedValue(this.held.length) : undefined;
    const { shape, values = [], isCut } = this.#copy ?? {};
    if (shape === 'array' && key === 'length')
      return new RecordedValue(isCut ? (values.at(-1) ?? {}) : values.length);
    if (shape === 'map' || shape === 'set')
      return key === 'size' && !isCut
        ? new RecordedValue(values.length / (shape === 'map' ? 2 : 1))
        : undefined;
    const isPastEnd = shape === 'array' && !isCut && INDEX.test(key);
    const found = this.entries.find(([name]) => name === key)?.[1];
    return found ?? (isPastEnd ? new RecordedValue({ text: 'undefined' }) : undefined);
  }

  text(length = 2 * COPY_LIMITS.stringLength): string {
    return shortened(this.#print([], length), length);
  }

  /** Yields the parts in which the values are known to differ, each with the code that leads to it. */
  *differencesFrom(other: RecordedValue, compared = new Set<Copy>()): Generator<ValueDifference, undefined> {
    const whole = { path: '', own: this, other };
    const [copy, otherCopy] = [this.#copy, other.#copy];
    const kindOf = ({ held }: RecordedValue) => JSON.stringify(Array.isArray(held) ? [held[1]] : held);
    if (!this.isKnown || !other.isKnown) return;
    if (kindOf(this) !== kindOf(other)) return void (yield whole);
    if (!copy || !otherCopy || compared.has(copy)) return;
    compared.add(copy);
    const outlineOf = ({ keys, values }: Copy) => JSON.stringify([keys, values.length]);
    if (outlineOf(copy) !== outlineOf(otherCopy)) return void (yield whole);
    for (const [nth, held] of copy.values.entries()) {
      const inOther = new RecordedValue(otherCopy.values[nth] as Held, other.copies);
      const key = copy.keys?.[nth] ?? (nth < COPY_LIMITS.entriesPerObject ? String(nth) : 'length');
      for (const inner of new RecordedValue(held, this.copies).differencesFrom(inOther, compared))
        yield /object|array/.test(copy.shape) ? { ...inner, path: accessorOf(key) + inner.path } : whole;
    }
  }

  get #copy(): Copy | undefined {
    return this.copies.get(this.objectId ?? -1);
  }

  /** Stops adding entries once the text is longer than `room`. */
  #print(ancestors: number[], room: number): string {
    const { held } = this;
    if (!Array.isArray(held))
      return typeof held === 'object' && held !== null
        ? (held.text ?? '(not recorded)')
        : JSON.stringify(held);
    const [[id, className], copy] = [held, this.#copy];
    if (copy?.shape === 'text') return copy.values[0] as string;
    if (ancestors.includes(id)) return '[Circular]';
    const parts: string[] = [];
    let left = room;
    const entries = this.#entries([...ancestors, id]);
    for (const [name, value] of entries) {
      if (left <= 0) break;
      const key =
        copy?.shape === 'map'
          ? `${name} => `
          : PLAIN_KEY.test(name)
            ? `${name}: `
            : `${JSON.stringify(name)}: `;
      const part =
        (copy?.keys || copy?.shape === 'map' ? key : '') + value.#print([...ancestors, id], left - 2);
      left -= part.length + 2;
      parts.push(part);
    }
    if (this.isCut || parts.length < entries.length) parts.push('…');
    const label = className === 'Object' || className === 'Array' ? '' : `${className} `;
    if (copy ? copy.shape === 'array' : className === 'Array') return `${label}[${parts.join(', ')}]`;
    return parts.length > 0 ? `${label}{ ${parts.join(', ')} }` : `${label}{}`;
  }
}
