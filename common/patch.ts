// eslint-disable-next-line @typescript-eslint/no-explicit-any -- the only bound that every function fits
type AnyFunction = (...args: any[]) => unknown;

/**
 * Wraps a method, so that each call goes to `advice`, which can run the original method by calling `proceed`. Returns a
 * function that restores the original.
 *
 * Declare each use in `patches/registry.ts`. The registry is checked first, so that no missing method is patched.
 */
export function around<Owner extends object, Name extends keyof Owner>(
  owner: Owner,
  name: Name,
  advice: (proceed: () => unknown, args: unknown[], self: Owner) => unknown,
): () => void {
  const original = owner[name] as AnyFunction | undefined;
  if (typeof original !== 'function') throw new Error(`There is no method ${String(name)} to patch.`);
  function wrapper(this: Owner, ...args: unknown[]) {
    return advice(() => Reflect.apply(original as AnyFunction, this, args), args, this);
  }
  // The original's name and own properties stay visible.
  const properties: PropertyDescriptorMap = Object.getOwnPropertyDescriptors(original);
  delete properties.prototype;
  owner[name] = Object.defineProperties(wrapper, properties) as Owner[Name];
  return () => void (owner[name] = original as Owner[Name]);
}
