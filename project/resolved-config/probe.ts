/**
 * The code that is preloaded into every Node process of a test step. It saves the config that Jest has read, and then
 * stops Jest. It is unrelated to the probes that record reach.
 */
import type * as Fs from 'node:fs';
import type NodeModule from 'node:module';
import { hookReadConfigs } from '../../common/read-configs-hook';

export interface ProbeOptions {
  /** Where to write the resolved config, as JSON. */
  reportFile: string;
  /**
   * A process that looks for `file` finds the file `by` instead. If `by` does not exist, `file` seems not to exist
   * either.
   */
  replace?: { file: string; by: string };
}

/**
 * Returns the probe as the text of a CommonJS file. The text loads no other file of ours, because Plug'n'Play would
 * keep those in an archive.
 */
export const probeSource = (options: ProbeOptions): string =>
  `(${probe.toString()})(require, ${hookReadConfigs.toString()}, ${JSON.stringify(options)});\n`;

type AnyFunction = (this: unknown, ...args: unknown[]) => unknown;

/** Only this function's text reaches the other process, so it must use nothing else of this module. */
function probe(
  load: NodeJS.Require,
  hook: typeof hookReadConfigs,
  { reportFile, replace }: ProbeOptions,
): void {
  const fs = load('fs') as typeof Fs;
  const path = load('path') as typeof import('node:path');
  const Module = load('module') as typeof NodeModule;

  function patch(owner: object, name: string, wrap: (stock: AnyFunction) => AnyFunction): void {
    const methods = owner as Record<string, AnyFunction>;
    if (methods[name]) methods[name] = wrap(methods[name]);
  }

  /** A wrapper that passes its config as JSON has usually loaded it from a module, which the user can extend. */
  function moduleThatExports(json: string): string | undefined {
    const keys = Object.keys(JSON.parse(json) as object).join();
    const modules = Object.values(load.cache);
    return modules.find((each) => keys && Object.keys(Object(each?.exports) as object).join() === keys)
      ?.filename;
  }

  hook<object>(Module, (readConfigs, moduleOfJest) => async (argv, projects) => {
    const resolved = await readConfigs(argv, projects);
    const { version } = moduleOfJest.require('@jest/core/package.json') as { version: string };
    const jestCore = Module.createRequire(moduleOfJest.filename).resolve('@jest/core');
    const flag = argv.config;
    const configFlag = flag && { file: flag.startsWith('{') ? moduleThatExports(flag) : path.resolve(flag) };
    const asJson = (_key: string, value: unknown) => (typeof value === 'bigint' ? String(value) : value);
    // A step may start several Jests, and only the first one counts.
    if (!fs.existsSync(reportFile))
      fs.writeFileSync(reportFile, JSON.stringify({ ...resolved, version, jestCore, configFlag }, asJson));
    // Exit code 1 looks like failing tests, so the wrapper cleans up and does not go on.
    process.exit(1);
  });

  if (!replace) return;
  const { file, by } = replace;
  const isReplaced = (target: unknown) =>
    target instanceof URL
      ? decodeURIComponent(target.pathname) === file
      : typeof target === 'string' && path.resolve(target) === file;
  const redirect = (stock: AnyFunction): AnyFunction =>
    Object.assign(
      (target: unknown, ...rest: unknown[]) => stock(isReplaced(target) ? by : target, ...rest),
      stock,
    );
  for (const name of ['exists', 'access', 'stat', 'lstat', 'readFile']) {
    patch(fs, name, redirect);
    patch(fs, `${name}Sync`, redirect);
    patch(fs.promises, name, redirect);
  }
  if (!fs.existsSync(by)) {
    patch(
      fs,
      'readdirSync',
      (stock) =>
        (folder, ...rest) =>
          (stock(folder, ...rest) as (string | Fs.Dirent)[]).filter(
            (entry) =>
              !isReplaced(path.join(String(folder), String(typeof entry === 'string' ? entry : entry.name))),
          ),
    );
    patch(
      Module,
      '_resolveFilename',
      (stock) =>
        function (id, ...rest) {
          const found = stock.call(this, id, ...rest);
          return found === file ? stock.call(this, by, ...rest) : found;
        },
    );
  }
  Module.syncBuiltinESMExports();
}
