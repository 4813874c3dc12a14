import vm from 'node:vm';

let readStack: (() => unknown) | undefined;

/**
 * Creates the function that reads the call stack. It lives in a separate realm with its own `Error`, so these stacks
 * never reach a hook that Jest or a test has installed.
 */
export function prepareCallers(): () => unknown {
  return (readStack ??= vm.runInNewContext(`
    Error.stackTraceLimit = 20;
    Error.prepareStackTrace = (_error, sites) => sites.map((site) => site.getFileName());
    () => new Error().stack;
  `) as () => unknown);
}

/**
 * Returns the files on the call stack, innermost first, without this bundle. The names of Node's own files start with
 * `node:`.
 */
export function callers(): string[] {
  const files = prepareCallers()();
  if (!Array.isArray(files)) return [];
  return (files.slice(1) as unknown[]).filter(
    (file): file is string => typeof file === 'string' && file !== __filename,
  );
}

const JESTS_OWN =
  /[\\/]node_modules[\\/](@jest[\\/]|jest-(util|worker|config|cli|changed-files|haste-map)[\\/])/;

export const isJestsOwn = (file: string): boolean => JESTS_OWN.test(file);
