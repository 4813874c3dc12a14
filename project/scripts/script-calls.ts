/** Tells which of a package's own scripts a command runs: through a package manager, or through a task runner. */
import { escapeRegExp } from '../../protocol/name-filter';

export interface ScriptCall {
  /** The words before the package manager or the task runner, such as `cross-env TZ=UTC`. */
  prefix: string[];
  names: string[];
  /** The arguments that are passed on to the script. */
  flags: string[];
}

const OTHER_PACKAGE = /^(--workspaces?|-ws?|--prefix|--recursive|-r)(=|$)/;

/** `values` are the `words` without their quotes. */
export function scriptsRunBy(
  words: string[],
  values: string[],
  scripts: Record<string, string>,
): ScriptCall | undefined {
  const names = Object.keys(scripts);
  const at = values.findIndex((value) => /^(npm|pnpm|yarn|bun)$/.test(value));
  if (at < 0) return taskRunnerCall(words, values, names);

  const rest = [...words.keys()].slice(at + 1).filter((i) => !/^(--|-s|--silent)$/.test(values[i] ?? ''));
  const [operand = -1, ...others] = /^run(-script)?$/.test(values[rest[0] ?? -1] ?? '')
    ? rest.slice(1)
    : rest;
  const flags = others.map((index) => words[index] ?? '');
  // pnpm reads `-w` as the workspace's root, and Yarn passes it on to the script.
  const isElsewhere = (flag: string) => OTHER_PACKAGE.test(flag) && (flag !== '-w' || !words.includes('--'));
  if (values[at] !== 'yarn' && flags.some(isElsewhere)) return undefined;
  const found = namesMatching(values[operand] === 't' ? 'test' : (values[operand] ?? ''), names);
  return found.length > 0 ? { prefix: words.slice(0, at), names: found, flags } : undefined;
}

/**
 * Treats any program whose operands are all script names as a task runner. A program with only one such operand is not
 * taken apart, because it may as well run as it is written.
 */
function taskRunnerCall(words: string[], values: string[], names: string[]): ScriptCall | undefined {
  if (values.some((value) => /(^|[\\/])jest(\.js)?$/.test(value))) return undefined;
  const start = values.findLastIndex((value) => value === '--' || /^\w+=/.test(value)) + 1;
  const found: string[] = [];
  for (const [index, value] of values.entries()) {
    if (index <= start || value.startsWith('-')) continue;
    const matching = namesMatching(value.replace(/^(npm|pnpm|yarn|bun)(:| run | )/, ''), names);
    if (matching.length === 0 && !values[index - 1]?.startsWith('-')) return undefined;
    found.push(...matching);
  }
  return found.length > 1 ? { prefix: words.slice(0, start), names: found, flags: [] } : undefined;
}

/** `pattern` is a name, a glob such as `test:*`, or pnpm's `/^test:/`. */
function namesMatching(pattern: string, names: string[]): string[] {
  if (names.includes(pattern)) return [pattern];
  const source = /^\/(.+)\/$/.exec(pattern)?.[1] ?? `^${pattern.split(/\*+/).map(escapeRegExp).join('.*')}$`;
  try {
    return pattern.startsWith('*') ? [] : names.filter((name) => new RegExp(source).test(name));
  } catch {
    // The pattern is a path that only looks like a regular expression.
    return [];
  }
}
