/** Intercepts Jest's reading of its config. Both the preload and the config probe of `init` and `doctor` use this. */
import type { Config } from '@jest/types';
import type NodeModule from 'node:module';

export type ReadConfigs<Configs> = (argv: Config.Argv, projects: string[]) => Promise<Configs>;

/**
 * Makes Jest call the function that `wrap` returns instead of jest-config's `readConfigs`. `wrap` also receives the
 * Jest module that required jest-config. Returns a function that removes the hook.
 *
 * The config probe sends this function to another process as text, so it must use nothing but its parameters.
 */
export function hookReadConfigs<Configs>(
  Module: typeof NodeModule,
  wrap: (readConfigs: ReadConfigs<Configs>, moduleOfJest: NodeModule) => ReadConfigs<Configs>,
): () => void {
  // eslint-disable-next-line @typescript-eslint/unbound-method -- it is called with `this` below
  const stockRequire = Module.prototype.require;
  function hook(this: NodeModule, id: string): unknown {
    const exported: unknown = stockRequire.call(this, id);
    if (id !== 'jest-config' || !/[\\/](@jest[\\/]core|jest-cli)[\\/]build[\\/]/.test(this.filename))
      return exported;
    const { readConfigs } = exported as { readConfigs: ReadConfigs<Configs> };
    return Object.create(exported as object, { readConfigs: { value: wrap(readConfigs, this) } });
  }
  Module.prototype.require = hook;
  // A wrapper may have put its own hook on top of ours. In that case, `require` is left as it is.
  return () => void (Module.prototype.require === hook && (Module.prototype.require = stockRequire));
}
