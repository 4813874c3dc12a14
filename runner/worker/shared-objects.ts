/**
 * Node's built-in modules and classes are the same objects for every test in a process. What a test assigns to them
 * (`os.platform = ...`, an HTTP mock) would outlive the edit that removes the assignment, so it is undone after a run.
 */
import Module, { isBuiltin } from 'node:module';
import { runInNewContext } from 'node:vm';
import { around, isFromSandbox } from '../patch';

type Properties = Map<string, PropertyDescriptor>;

/** A stream's other properties are its changing state. */
const STREAM_PROPERTIES = ['write', 'isTTY', 'columns', 'rows'];
const isObject = (value: unknown): value is object => Object(value) === value;

export class SharedObjects {
  readonly #originals = new Map<object, Properties>();
  readonly #streams: object[] = [process.stdout, process.stderr];

  constructor() {
    around(Module.prototype, 'require', (proceed, [name]) => {
      const exported = proceed();
      // The sandbox has its own version of these.
      if (isBuiltin(name as string) && !/^(node:)?(process|module)$/.test(name as string))
        this.#guard(exported, 2);
      return exported;
    });
    for (const stream of this.#streams) this.#originals.set(stream, this.#propertiesOf(stream));
    const language = new Set(runInNewContext('Object.getOwnPropertyNames(globalThis)') as string[]);
    for (const [name, { value }] of Object.entries(Object.getOwnPropertyDescriptors(globalThis))) {
      if (!language.has(name) && typeof value === 'function') this.#guard(value, 1);
    }
    for (const value of [Buffer, performance, globalThis.crypto]) this.#guard(value, 1);
  }

  /** Returns the names of the properties that cannot be put back. */
  restore(): string[] {
    const stuck: string[] = [];
    for (const [object, before] of this.#originals) {
      const now = this.#propertiesOf(object);
      for (const name of new Set([...before.keys(), ...now.keys()])) {
        const [original, current] = [before.get(name), now.get(name)];
        if (original && current && Object.is(original.value, current.value) && original.get === current.get)
          continue;
        if (current && isOfWorker(current)) before.set(name, current);
        else if (!putBack(object, name, original)) stuck.push(name);
      }
    }
    return stuck;
  }

  #guard(object: unknown, depth: number): void {
    if (!isObject(object) || this.#originals.has(object)) return;
    const properties = this.#propertiesOf(object);
    this.#originals.set(object, properties);
    if (depth === 0) return;
    for (const [name, { value }] of properties) {
      if (name === 'prototype' || /^[A-Z]/.test(name)) this.#guard(value, depth - 1);
    }
    if ('promises' in object) this.#guard(object.promises, 0);
  }

  #propertiesOf(object: object): Properties {
    const properties: Properties = new Map();
    for (const name of this.#streams.includes(object)
      ? STREAM_PROPERTIES
      : Object.getOwnPropertyNames(object)) {
      const descriptor = Object.getOwnPropertyDescriptor(object, name);
      if (descriptor) properties.set(name, descriptor);
    }
    return properties;
  }
}

const putBack = (object: object, name: string, original?: PropertyDescriptor) =>
  original ? Reflect.defineProperty(object, name, original) : Reflect.deleteProperty(object, name);

/** Set by Node or a tool, which would not set it again. Jest's mock functions are made in the sandbox. */
function isOfWorker(descriptor: { get?: unknown; value?: unknown }): boolean {
  const value = descriptor.get ?? descriptor.value;
  return isObject(value) && !isFromSandbox(value);
}
