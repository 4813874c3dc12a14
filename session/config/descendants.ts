/**
 * Passes the preload on to the processes that a wrapper around Jest starts, even if the wrapper gives them an
 * environment of its own.
 */
import childProcess, { ChildProcess } from 'node:child_process';
import { syncBuiltinESMExports } from 'node:module';
import { PRELOAD_OPTION, withShims } from '../../common/launch-folder';
import { around } from '../../common/patch';

/** Starts passing on the preload, and returns a function that stops doing so. */
export function passOnPreload(launchFolder: string): () => void {
  const tetherVariables = Object.fromEntries(
    Object.entries(process.env).filter(([name]) => /^JEST_TETHER/.test(name)),
  );
  const option = tetherVariables[PRELOAD_OPTION] ?? '';
  const withPreload = (env: NodeJS.ProcessEnv): NodeJS.ProcessEnv => {
    const { NODE_OPTIONS: given = '' } = env;
    const NODE_OPTIONS = given.includes(option) ? given : `${option} ${given}`.trim();
    return withShims({ ...env, ...tetherVariables, NODE_OPTIONS }, launchFolder);
  };

  // Every asynchronous way to start a process ends in this method.
  const prototype = ChildProcess.prototype as ChildProcess & { spawn?: () => unknown };
  const undoAsync = around(prototype, 'spawn', (proceed, [options]) => {
    const { envPairs = [] } = options as { envPairs?: string[] };
    const given = envPairs.map((pair) => [
      pair.slice(0, pair.indexOf('=', 1)),
      pair.slice(pair.indexOf('=', 1) + 1),
    ]);
    const env = withPreload(Object.fromEntries(given) as NodeJS.ProcessEnv);
    Object.assign(options as object, { envPairs: Object.entries(env).map((pair) => pair.join('=')) });
    return proceed();
  });
  const undoSync = (['spawnSync', 'execSync', 'execFileSync'] as const).map((name) =>
    around(childProcess, name, (proceed, args) => {
      const hasArguments = name !== 'execSync' && (Array.isArray(args[1]) || args[1] == null);
      const optionsIndex = hasArguments ? 2 : 1;
      const options = (args[optionsIndex] ?? {}) as { env?: NodeJS.ProcessEnv };
      args[optionsIndex] = { ...options, env: withPreload(options.env ?? process.env) };
      return proceed();
    }),
  );
  syncBuiltinESMExports();
  return () => {
    for (const undo of [undoAsync, ...undoSync]) undo();
    syncBuiltinESMExports();
  };
}
