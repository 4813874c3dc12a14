/** Our three parts as a Jest config names them. */
export const PARTS = {
  reporter: 'jest-tether/reporter',
  plugin: 'jest-tether/watch-plugin',
  runner: 'jest-tether/runner',
};

/** The options of a Jest config that concern us. */
export interface Options {
  rootDir?: string;
  preset?: string;
  reporters?: unknown[];
  watchPlugins?: unknown[];
  runner?: string;
  projects?: (string | Options)[];
}

/** An entry is a name or `[name, options]`, and a plugin is `{ path }` once Jest has resolved it. */
export function entryName(entry: unknown): string {
  const name: unknown = Array.isArray(entry)
    ? entry[0]
    : ((entry as { path?: string } | null)?.path ?? entry);
  return typeof name === 'string' ? name : '';
}

/** Whether an entry is that part, by its name or by the path that the name resolves to. */
export function isPart(entry: unknown, part: string): boolean {
  const name = entryName(entry).replaceAll('\\', '/');
  return (
    name === part ||
    name.endsWith(`/${part}.js`) ||
    name.endsWith(`${part.replace('jest-tether', '/dist')}.cjs`)
  );
}
