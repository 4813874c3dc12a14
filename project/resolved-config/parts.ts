/** Our three parts as a Jest config names them. */
export const PARTS = {
  reporter: 'jest-tether/reporter',
  plugin: 'jest-tether/watch-plugin',
  runner: 'jest-tether/runner',
};

/**
 * Jest colours a `displayName` by a hash of the text of the `runner` option, and shows it in white if there is none.
 * The hash of this second name for our runner also gives white.
 */
const WHITE_RUNNER = 'jest-tether/white-runner';

/** The name to write for our runner, so that a project's `displayName` keeps its colour. */
export const runnerNameFor = (hasDisplayName: boolean): string =>
  hasDisplayName ? WHITE_RUNNER : PARTS.runner;

/** The value that `reporters` gets in a JSON config that had none. Jest then still chooses between its own reporters. */
export const REPORTERS_WHEN_UNSET = [[PARTS.reporter, { letJestChoose: true }], 'default'];

/** The options of a Jest config that concern us. */
export interface Options {
  rootDir?: string;
  preset?: string;
  reporters?: unknown[];
  watchPlugins?: unknown[];
  runner?: string;
  displayName?: unknown;
  projects?: (string | Options)[];
}

/** An entry is a name or `[name, options]`, and a plugin is `{ path }` once Jest has resolved it. */
export function entryName(entry: unknown): string {
  const name: unknown = Array.isArray(entry)
    ? entry[0]
    : ((entry as { path?: string } | null)?.path ?? entry);
  return typeof name === 'string' ? name : '';
}

/** Whether a config entry refers to the given part, by the part's name or by the path that the name resolves to. */
export function isPart(entry: unknown, part: string): boolean {
  const name = entryName(entry).replaceAll('\\', '/');
  const spellings = part === PARTS.runner ? [part, WHITE_RUNNER] : [part];
  return (
    spellings.some((spelling) => name === spelling || name.endsWith(`/${spelling}.js`)) ||
    name.endsWith(`${part.replace('jest-tether', '/dist')}.cjs`)
  );
}
