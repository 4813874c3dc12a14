/** Copies the content of objects for a recording, one level at a time, without running any of the user's code. */
import { types } from 'node:util';
import { shortened } from '../../../common/text';
import { COPY_LIMITS } from '../../../protocol/recording/copy-rules';
import type { Copy, Held } from '../../../protocol/recording/format';
import { PlatformObject } from '../../values/worker/platform-objects';
import { classNameOf, valueText } from '../../values/worker/value-text';

/** These stand in for a value that cannot be read, for a getter, and for a hole in an array. */
export const UNKNOWN = Symbol();
const [GETTER, EMPTY] = [Symbol(), Symbol()];

const FIXED = new Map<unknown, Held>([
  [UNKNOWN, {}],
  [GETTER, { text: '[Getter]' }],
  [EMPTY, { text: '<empty>' }],
  [undefined, { text: 'undefined' }],
]);
const MOST_ENTRIES = COPY_LIMITS.entriesPerObject;
/** Listing the keys of a larger object at every step would take too long, so its first keys are remembered. */
const MOST_KEYS_LISTED = 1000;
/** Printing an object of the platform, such as a DOM node, takes far longer than copying an entry. */
const PLATFORM_COST = 50;

/** A copy whose values are still the live ones, so that it can be compared quickly. */
type Content = Omit<Copy, 'values'> & { values: unknown[] };

export interface KnownObject {
  held: [id: number, className: string];
  read(): Content;
  /** What the recording last stored for the object, and the chunk that has it. */
  stored?: { content: Content; chunk: object; cost: number; children: KnownObject[] };
}

export class ObjectCopies {
  readonly #known = new WeakMap<object, KnownObject | { text: string }>();
  #count = 0;

  /** Returns undefined for a value that has no content which could change. */
  objectOf(value: unknown): KnownObject | undefined {
    const known = typeof value === 'object' && value !== null ? this.#meet(value) : undefined;
    return known && 'held' in known ? known : undefined;
  }

  held(value: unknown): Held {
    if (value === null || typeof value === 'boolean') return value;
    if (typeof value === 'number' && Number.isFinite(value) && !Object.is(value, -0)) return value;
    if (typeof value === 'string')
      return value.length > COPY_LIMITS.stringLength
        ? { text: `${JSON.stringify(value.slice(0, COPY_LIMITS.stringLength))}…` }
        : value;
    if (Object(value) !== value) return FIXED.get(value) ?? { text: valueText(value) };
    const known = this.#meet(value as object);
    return 'held' in known ? known.held : known;
  }

  /** Compares the object with its last copy in this chunk, and calls `store` if they differ. */
  open(object: KnownObject, chunk: object, store: (copy: Copy) => void): NonNullable<KnownObject['stored']> {
    const content = object.read();
    if (object.stored?.chunk === chunk && isSameContent(object.stored.content, content)) return object.stored;
    const children = content.values.flatMap((value) => this.objectOf(value) ?? []);
    store({ ...content, values: content.values.map((value) => this.held(value)) });
    return (object.stored = { content, chunk, cost: content.cost, children });
  }

  #meet(object: object): KnownObject | { text: string } {
    let known = this.#known.get(object);
    if (known) return known;
    const read = readerOf(object);
    const className = types.isProxy(object) ? 'Object' : classNameOf(object);
    known = read ? { held: [this.#count++, className], read } : { text: valueText(object) };
    this.#known.set(object, known);
    return known;
  }
}

const isSameList = (a: unknown[] = [], b: unknown[] = []) =>
  a.length === b.length && a.every((value, index) => Object.is(value, b[index]));

const isSameContent = (a: Content, b: Content) =>
  a.isCut === b.isCut && isSameList(a.values, b.values) && isSameList(a.keys, b.keys);

/** Returns the function that reads the object's content, or undefined if the object is shown by a text that stays. */
function readerOf(object: object): KnownObject['read'] | undefined {
  const asText = (cost: number) => (): Content => ({
    shape: 'text',
    values: [shortened(valueText(object), COPY_LIMITS.stringLength - 1)],
    cost,
  });
  if (types.isProxy(object)) return PlatformObject.from(object) && asText(PLATFORM_COST);
  const { isPromise, isRegExp, isWeakMap, isWeakSet, isBoxedPrimitive, isGeneratorObject } = types;
  const isOpaque = [isPromise, isRegExp, isWeakMap, isWeakSet, isBoxedPrimitive, isGeneratorObject];
  if (typeof object === 'function' || isOpaque.some((is) => is(object))) return undefined;
  if (Array.isArray(object)) return () => indexed(object, object.length);
  if (types.isTypedArray(object))
    return () => indexed(object, Reflect.get(Uint8Array.prototype, 'length', object));
  if (types.isMap(object)) return () => collected('map', Map.prototype.entries.call(object));
  if (types.isSet(object)) return () => collected('set', Set.prototype.entries.call(object));
  if (types.isDate(object)) return asText(2);
  if (types.isAnyArrayBuffer(object) || types.isModuleNamespaceObject(object) || PlatformObject.from(object))
    return asText(PLATFORM_COST);
  return propertiesReader(object);
}

function propertyOf(object: object, key: string | number): unknown {
  const found = Reflect.getOwnPropertyDescriptor(object, key);
  return found ? ('value' in found ? found.value : GETTER) : EMPTY;
}

function indexed(array: object, length: number): Content {
  const values: unknown[] = [];
  for (let index = 0; index < length && index < MOST_ENTRIES; index++) values.push(propertyOf(array, index));
  // A long array ends in its length, so that the length is known although the items are cut.
  const isCut = length > MOST_ENTRIES || undefined;
  if (isCut) values.push(length);
  return { shape: 'array', values, isCut, cost: values.length + 1 };
}

function collected(shape: 'map' | 'set', entries: Iterable<[unknown, unknown]>): Content {
  const values: unknown[] = [];
  let count = 0;
  for (const [key, value] of entries) {
    if (++count > MOST_ENTRIES) return { shape, values, isCut: true, cost: count };
    if (shape === 'map') values.push(key);
    values.push(value);
  }
  return { shape, values, cost: count + 1 };
}

function propertiesReader(object: object): KnownObject['read'] {
  // An error's message and its cause are not enumerable.
  const listKeys = types.isNativeError(object)
    ? () => Object.getOwnPropertyNames(object).filter((key) => key !== 'stack')
    : () => Object.keys(object);
  let firstOfMany: string[] | undefined;
  return () => {
    if (firstOfMany?.some((key) => !Object.hasOwn(object, key))) firstOfMany = undefined;
    const all = firstOfMany ?? listKeys();
    const isCut = firstOfMany !== undefined || all.length > MOST_ENTRIES || undefined;
    const keys = isCut ? all.slice(0, MOST_ENTRIES) : all;
    if (all.length > MOST_KEYS_LISTED) firstOfMany = keys;
    return {
      shape: 'object',
      keys,
      values: keys.map((key) => propertyOf(object, key)),
      isCut,
      cost: keys.length + 1,
    };
  };
}
