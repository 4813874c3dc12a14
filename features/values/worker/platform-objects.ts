/**
 * Reads the contents of "platform objects": objects that V8, Node or jsdom implement, such as a URL, a Headers or a DOM
 * node. They hide their state behind getters. This file calls those getters, but never calls a function of the user's.
 *
 * There is no list of platform classes. They are recognised by two signs. The standards give each such class a constant
 * `Symbol.toStringTag`. Its functions are either native or were made outside the test's sandbox, where the user's
 * modules do not run.
 */
import { types } from 'node:util';
import { proxyParts } from './proxy-parts';

type AnyFunction = (...args: unknown[]) => unknown;

interface Member {
  get?: unknown;
  value?: unknown;
}

const HOST_FUNCTIONS = Reflect.getPrototypeOf(types.isProxy) as { toString: () => string };
const HOST_OBJECTS = Reflect.getPrototypeOf(HOST_FUNCTIONS);
// This function is saved now, because a test may replace it.
const { toString: sourceOf } = HOST_FUNCTIONS;
/** Matches the text of a native function. A bound function or a proxy has the same text, except that it has no name. */
const NATIVE = /^function [^(]+\(\) \{ \[native code\] \}$/;

export class PlatformObject {
  /** The members of the platform's prototypes, by key. If several prototypes have a key, the nearest one wins. */
  readonly #members = new Map<string | symbol, Member>();
  /** The keys under which the user has replaced a getter or a method of the platform. */
  readonly #overridden: (string | symbol)[] = [];

  /** Returns a reader for the object, or undefined if it is not a platform object. */
  static from(receiver: object): PlatformObject | undefined {
    const target = types.isProxy(receiver) ? targetOfPlatformProxy(receiver) : receiver;
    const chain = target && chainOf(target);
    const name = chain?.slice(1).map(tagOf).find(Boolean);
    const found = chain && name ? new PlatformObject(receiver, chain, name) : undefined;
    return found && found.#members.size > 0 ? found : undefined;
  }

  private constructor(
    private readonly receiver: object,
    chain: object[],
    readonly name: string,
  ) {
    const usersKeys: (string | symbol)[] = [];
    for (const holder of chain) {
      for (const key of Reflect.ownKeys(holder)) {
        const member: Member = Reflect.getOwnPropertyDescriptor(holder, key) ?? {};
        const code = member.get ?? member.value;
        if (typeof code !== 'function' || key === 'constructor') continue;
        if (!isPlatformFunction(code)) usersKeys.push(key);
        else if (holder !== chain[0] && tagOf(holder) && !this.#members.has(key))
          this.#members.set(key, member);
      }
    }
    this.#overridden = usersKeys.filter((key) => typeof key === 'symbol' || this.#members.has(key));
  }

  has(key: string): boolean {
    return this.#members.has(key);
  }

  /**
   * Calls a getter, or a method without arguments, and returns the result. Returns undefined if the call throws or is
   * not safe.
   */
  read(key: string | symbol): unknown {
    const member = this.#members.get(key);
    const code = (member?.get ?? member?.value) as AnyFunction | undefined;
    if (!code || this.#mayRunUsersCode(code)) return undefined;
    try {
      return Reflect.apply(code, this.receiver, []);
    } catch {
      return undefined;
    }
  }

  /** Yields the key and the value of each getter, except for values that are undefined or functions. */
  *attributes(): Generator<[string, unknown]> {
    for (const [key, member] of this.#members) {
      const value = typeof key === 'string' && member.get ? this.read(key) : undefined;
      if (value !== undefined && typeof value !== 'function') yield [key as string, value];
    }
  }

  /**
   * Returns the items of a collection, or undefined for any other object. An iterator does not count as a collection,
   * because reading it would use it up.
   */
  items(): Iterable<unknown> | undefined {
    const iterator = this.has('next') ? undefined : this.read(Symbol.iterator);
    if (typeof iterator !== 'object' || !iterator || iterator === this.receiver) return undefined;
    const next = chainOf(iterator)
      ?.map((holder) => Reflect.getOwnPropertyDescriptor(holder, 'next'))
      .find(Boolean)?.value as unknown;
    if (typeof next !== 'function' || !isPlatformFunction(next)) return undefined;
    return { [Symbol.iterator]: () => ({ next: () => Reflect.apply(next, iterator, []) as never }) };
  }

  /**
   * Returns whether a platform function may itself read a member that the user has overridden. The function's text
   * shows which members it names. In addition, Node checks the class of some receivers by their tag, and an array's
   * native iterator reads `length`.
   */
  #mayRunUsersCode(code: AnyFunction): boolean {
    if (this.#overridden.length === 0) return false;
    const text = sourceOf.call(code);
    return this.#overridden.some((key) =>
      typeof key === 'symbol'
        ? key === Symbol.toStringTag
        : text.includes(`this.${key}`) || (key === 'length' && NATIVE.test(text)),
    );
  }
}

function isPlatformFunction(code: object): boolean {
  if (types.isProxy(code) || Object.hasOwn(code, '_isMockFunction')) return false;
  const text = sourceOf.call(code);
  if (text.endsWith('{ [native code] }')) return NATIVE.test(text);
  return chainOf(code)?.includes(HOST_FUNCTIONS) ?? false;
}

/** Returns the object and its prototypes, or undefined if one of them is a proxy, whose traps would run. */
function chainOf(object: object): object[] | undefined {
  const chain: object[] = [];
  for (let current: object | null = object; current; current = Reflect.getPrototypeOf(current)) {
    if (types.isProxy(current)) return undefined;
    chain.push(current);
  }
  return chain;
}

function tagOf(prototype: object): string | undefined {
  const tag: unknown = Reflect.getOwnPropertyDescriptor(prototype, Symbol.toStringTag)?.value;
  return typeof tag === 'string' ? tag : undefined;
}

/**
 * Returns the target of a proxy whose traps all belong to the platform. jsdom makes such a proxy for each collection,
 * form and storage.
 */
function targetOfPlatformProxy(proxy: object): object | undefined {
  const { target, handler } = proxyParts(proxy) ?? {};
  const holders = handler && chainOf(handler);
  if (!holders || holders.at(-1) !== HOST_OBJECTS) return undefined;
  const isPlatformTrap = (holder: object, key: string | symbol) => {
    const { get, value } = Reflect.getOwnPropertyDescriptor(holder, key) as Member;
    return !get && (typeof value !== 'function' || isPlatformFunction(value));
  };
  const areSafe = holders
    .slice(0, -1)
    .every((holder) => Reflect.ownKeys(holder).every((key) => isPlatformTrap(holder, key)));
  return areSafe ? target : undefined;
}
