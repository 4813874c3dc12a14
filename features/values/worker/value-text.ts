/**
 * Prints a value without running any of the user's code. Node's `inspect` and pretty-format both would: they read
 * `Symbol.toStringTag`, a constructor's name and an error's message through getters.
 */
import { types } from 'node:util';
import { shortened } from '../../../common/text';
import { LIMITS } from '../../../protocol/limits';
import { PlatformObject } from './platform-objects';

const DEPTH = 6;
const PLAIN_KEY = /^[A-Za-z_$][\w$]*$/;

export const valueText = (value: unknown): string =>
  shortened(new Printer().print(value, []), LIMITS.valueLength);

class Printer {
  /** Ends the walk soon after the text is long enough to be cut. */
  #room: number = LIMITS.valueLength;

  print(value: unknown, holders: object[]): string {
    if (Object(value) !== value) return this.#spend(primitiveText(value));
    const object = value as object;
    const platform =
      isShownByIndex(object) || types.isMap(object) || types.isSet(object)
        ? undefined
        : PlatformObject.from(object);
    if (types.isProxy(object) && !platform) return this.#spend('[Proxy]');
    if (holders.includes(object)) return this.#spend('[Circular]');
    const name = platform && types.isProxy(object) ? platform.name : classNameOf(object);
    const whole = wholeText(object, name) ?? (platform && markupOf(platform, name));
    if (whole !== undefined || holders.length >= DEPTH) return this.#spend(whole ?? `[${name}]`);

    const parts: string[] = [];
    for (const part of this.#partsOf(object, platform, [...holders, object])) {
      parts.push(part);
      if ((this.#room -= 2) < 0) break;
    }
    const label = name === 'Object' || name === 'Array' ? '' : `${name} `;
    if (isShownByIndex(object)) return `${label}[${parts.join(', ')}]`;
    return parts.length > 0 ? `${label}{ ${parts.join(', ')} }` : `${label}{}`;
  }

  *#partsOf(object: object, platform: PlatformObject | undefined, holders: object[]): Generator<string> {
    const print = (value: unknown) => this.print(value, holders);
    const property = (key: string | number) => {
      const found = Reflect.getOwnPropertyDescriptor(object, key);
      return found && 'value' in found ? print(found.value) : this.#spend(found ? '[Getter]' : '<empty>');
    };
    const entry = (key: string, text: () => string) =>
      `${this.#spend(PLAIN_KEY.test(key) ? key : JSON.stringify(key))}: ${text()}`;
    if (types.isAnyArrayBuffer(object)) {
      yield* this.#partsOf(bytesOf(object), undefined, holders);
      return;
    }
    if (isShownByIndex(object)) {
      const isThere = (index: number) =>
        Array.isArray(object) ? index < object.length : Object.hasOwn(object, index);
      for (let index = 0; isThere(index); index++) yield property(index);
      return;
    }
    if (types.isMap(object))
      for (const [key, value] of Map.prototype.entries.call(object)) yield `${print(key)} => ${print(value)}`;
    if (types.isSet(object)) for (const value of Set.prototype.values.call(object)) yield print(value);
    // A module's namespace throws for an export that is not set yet.
    if (types.isModuleNamespaceObject(object))
      return yield* Reflect.ownKeys(object).filter((key) => typeof key === 'string');
    const items = platform && itemsOf(platform);
    for (const item of items ?? []) yield print(item);
    if (!items) for (const [key, value] of platform?.attributes() ?? []) yield entry(key, () => print(value));
    if (types.isProxy(object)) return;
    // An error's message, its cause and the errors of an AggregateError are not enumerable.
    const keys = types.isNativeError(object)
      ? Object.getOwnPropertyNames(object).filter((key) => key !== 'stack')
      : Object.keys(object);
    for (const key of keys) yield entry(key, () => property(key));
  }

  #spend(text: string): string {
    this.#room -= text.length;
    return text;
  }
}

const isShownByIndex = (object: object): boolean =>
  !types.isProxy(object) &&
  (Array.isArray(object) || types.isTypedArray(object) || types.isAnyArrayBuffer(object));

function bytesOf(buffer: ArrayBufferLike): Uint8Array {
  try {
    return new Uint8Array(buffer);
  } catch {
    // The buffer was transferred to another thread.
    return new Uint8Array();
  }
}

/** A DOM node has over a hundred attributes, most of which lead to other nodes. Its markup says more. */
function markupOf(node: PlatformObject, className: string): string | undefined {
  if (!node.has('nodeType')) return undefined;
  const [html, text] = [node.read('outerHTML'), node.read('nodeValue')];
  if (typeof html === 'string') return html.slice(0, LIMITS.valueLength + 1);
  return typeof text === 'string' ? `[${className} ${primitiveText(text)}]` : undefined;
}

/** For an object that is best shown by what it holds. A WeakRef and Intl's formatters tell that only through a method. */
function itemsOf(object: PlatformObject): Iterable<unknown> | undefined {
  if (object.has('nodeType'))
    return PlatformObject.from(Object(object.read('childNodes')) as object)?.items() ?? [];
  const method = ['deref', 'resolvedOptions'].find((name) => object.has(name));
  return method ? [object.read(method)] : object.items();
}

function primitiveText(value: unknown): string {
  if (typeof value === 'string') return JSON.stringify(value.slice(0, LIMITS.valueLength));
  if (typeof value === 'bigint') return `${value}n`;
  return Object.is(value, -0) ? '-0' : String(value);
}

/** For the kinds that are not shown by their properties. */
function wholeText(object: object, className: string): string | undefined {
  if (typeof object === 'function') return `[Function ${nameOf(object) || '(anonymous)'}]`;
  if (types.isPromise(object) || types.isWeakMap(object) || types.isWeakSet(object)) return `[${className}]`;
  if (types.isDate(object))
    return Number.isNaN(Date.prototype.getTime.call(object))
      ? 'Invalid Date'
      : Date.prototype.toISOString.call(object);
  if (types.isRegExp(object) || types.isBoxedPrimitive(object)) {
    const copy: unknown = types.isSymbolObject(object)
      ? Symbol.prototype.valueOf.call(object)
      : clone(object);
    return types.isRegExp(object)
      ? String(copy)
      : `[${className} ${primitiveText((copy as object).valueOf())}]`;
  }
  return undefined;
}

// Taken now, because a test may replace it. It copies these kinds from their internal slots.
const { structuredClone: clone } = globalThis;

function ownValue(object: object, key: string): unknown {
  return types.isProxy(object) ? undefined : Reflect.getOwnPropertyDescriptor(object, key)?.value;
}

function nameOf(owner: unknown): string {
  const name = typeof owner === 'function' ? ownValue(owner, 'name') : undefined;
  return typeof name === 'string' ? name : '';
}

function classNameOf(object: object): string {
  for (let at = Reflect.getPrototypeOf(object); at && !types.isProxy(at); at = Reflect.getPrototypeOf(at)) {
    const name = nameOf(ownValue(at, 'constructor'));
    if (name) return name;
  }
  return 'Object';
}
