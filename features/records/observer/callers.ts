import vm from 'node:vm';

let read: (() => unknown) | undefined;

/** A realm of its own has its own `Error`, so no hook of Jest's or of a test's hears of these stacks. */
export function prepareCallers(): () => unknown {
  return (read ??= vm.runInNewContext(`
    Error.stackTraceLimit = 20;
    Error.prepareStackTrace = (_error, sites) => sites.map((site) => site.getFileName());
    () => new Error().stack;
  `) as () => unknown);
}

/** The files whose code has led to this call, innermost first, without this bundle. Node's own start with `node:`. */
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
