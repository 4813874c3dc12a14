/**
 * Replaces `process.env` with a proxy for it, and returns the function that puts it back. `structuredClone` accepts
 * Node's own `process.env` but refuses a proxy, so meanwhile it is given the original, and `onClone` is called.
 */
export function replaceProcessEnv(proxy: NodeJS.ProcessEnv, onClone: () => void): () => void {
  const { env } = process;
  const { structuredClone: clone } = globalThis;
  process.env = proxy;
  const cloning = (globalThis.structuredClone = new Proxy(clone, {
    apply(target, self, args: unknown[]): unknown {
      if (args[0] !== proxy) return Reflect.apply(target, self, args);
      onClone();
      return Reflect.apply(target, self, [env, ...args.slice(1)]);
    },
  }));
  return () => {
    if (process.env === proxy) process.env = env;
    if (globalThis.structuredClone === cloning) globalThis.structuredClone = clone;
  };
}
