/**
 * Prints a value without running any of the user's code. Node's `inspect` and pretty-format can both run user code,
 * because they read `Symbol.toStringTag`, a constructor's name and an error's message through getters.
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
  /** How many characters are left before the text is cut. Printing stops soon after they run out. */
  #charactersLeft: number = LIMITS.valueLength;

  print(value: unknown, ancestors: object[]): string {
    if (Object(value) !== value) return this.#spend(primitiveText(value));
    const object = value as object;
    const platform =
      isShownByIndex(object) || types.isMap(object) || types.isSet(object)
        ? undefined
        : PlatformObject.from(object);
    if (types.isProxy(object) && !platform) return this.#spend('[Proxy]');
    if (ancestors.includes(object)) return this.#spend('[Circular]');
    const name = platform && types.isProxy(object) ? platform.name : classNameOf(object);
    const whole = wholeText(object, name) ?? (platform && markupOf(platform, name));
    if (whole !== undefined || ancestors.length >= DEPTH) return this.#spend(whole ?? `[${name}]`);

    const parts: string[] = [];
    for (const part of this.#partsOf(object, platform, [...ancestors, object])) {
      parts.push(part);
      if ((this.#charactersLeft -= 2) < 0) break;
    }
    const label = name === 'Object' || name === 'Array' ? '' : `${name} `;
    if (isShownByIndex(object)) return `${label}[${parts.join(', ')}]`;
    return parts.length > 0 ? `${label}{ ${parts.join(', ')} }` : `${label}{}`;
  }

  *#partsOf(object: object, platform: PlatformObject | undefined, ancestors: object[]): Generator<string> {
    const print = (value: unknown) => this.print(value, ancestors);
    const property = (key: string | number) => {
      const found = Reflect.getOwnPropertyDescriptor(object, key);
      return found && 'value' in found ? print(found.value) : this.#spend(found ? '[Getter]' : '<empty>');
    };
    const entry = (key: string, text: () => string) =>
      `${this.#spend(PLAIN_KEY.test(key) ? key : JSON.stringify(key))}: ${text()}`;
    if (types.isAnyArrayBuffer(object)) {
      yield* this.#partsOf(bytesOf(object), undefined, ancestors);
      return;
    }
    if (isShownByIndex(object)) {
      const hasIndex = (index: number) =>
        Array.isArray(object) ? index < object.length : Object.hasOwn(object, index);
      for (let index = 0; hasIndex(index); index++) yield property(index);
      return;
    }
    if (types.isMap(object))
      for (const [key, value] of Map.prototype.entries.call(object)) yield `${print(key)} => ${print(value)}`;
    if (types.isSet(object)) for (const value of Set.prototype.values.call(object)) yield print(value);
    // Only the names of a module's exports are shown, because reading an export that is not set yet throws.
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
    this.#charactersLeft -= text.length;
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

/**
 * Returns the markup of a DOM node. That says more than the node's properties: it has over a hundred, and most of them
 * lead to other nodes.
 */
function markupOf(node: PlatformObject, className: string): string | undefined {
  if (!node.has('nodeType')) return undefined;
  const [html, text] = [node.read('outerHTML'), node.read('nodeValue')];
  if (typeof html === 'string') return html.slice(0, LIMITS.valueLength + 1);
  return typeof text === 'string' ? `[${className} ${primitiveText(text)}]` : undefined;
}

/**
 * Returns the contents of an object that is best shown by what it holds. A WeakRef and Intl's formatters reveal their
 * contents only through a method.
 */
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

/** Returns the text for a kind of object that is not shown by its properties, or undefined for any other object. */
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

// This function is saved now, because a test may replace it. It copies a RegExp or a boxed primitive from its internal
// slots.
const { structuredClone: clone } = globalThis;

function ownValue(object: object, key: string): unknown {
  return types.isProxy(object) ? undefined : Reflect.getOwnPropertyDescriptor(object, key)?.value;
}

function nameOf(owner: unknown): string {
  const name = typeof owner === 'function' ? ownValue(owner, 'name') : undefined;
  return typeof name === 'string' ? name : '';
}

export function classNameOf(object: object): string {
  for (
    let prototype = Reflect.getPrototypeOf(object);
    prototype && !types.isProxy(prototype);
    prototype = Reflect.getPrototypeOf(prototype)
  ) {
    const name = nameOf(ownValue(prototype, 'constructor'));
    if (name) return name;
  }
  return 'Object';
}
