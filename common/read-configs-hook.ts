/** The one way to get between Jest and its config. The preload and the probe of `init` and `doctor` both use it. */
import type { Config } from '@jest/types';
import type NodeModule from 'node:module';

export type ReadConfigs<Configs> = (argv: Config.Argv, projects: string[]) => Promise<Configs>;

/**
 * Gives Jest the function that `wrap` returns in place of jest-config's `readConfigs`. `wrap` also gets the module of
 * Jest's that has asked for it. The returned function removes the hook.
 *
 * The probe sends this function to another process as text, so it must use nothing but its parameters.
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
  // A wrapper may have put a hook of its own on top of ours, which must then stay.
  return () => void (Module.prototype.require === hook && (Module.prototype.require = stockRequire));
}
