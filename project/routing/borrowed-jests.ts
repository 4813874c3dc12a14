/** Compares a Jest that somebody else has started, such as a terminal's watcher, with the set-ups of a folder. */
import type { JestProcess } from '../../client/jest-process';
import { isSamePath, isWithin } from '../../protocol/paths';
import { defaultConfigsIn, projectFolderOf } from '../configs';
import { changesFileList, filtersIn, hasNameFilter } from '../scripts/jest-call';
import type { Setup } from '../setups/setups';

/**
 * Returns the package in which a Jest was started. An older Jest reports only its `rootDir`, which is then used
 * instead.
 */
export const packageOf = ({ info: { start, rootDir } }: JestProcess): string =>
  projectFolderOf(start?.cwd ?? rootDir) ?? rootDir;

const configIn = (folder: string, named?: string): string => named ?? defaultConfigsIn(folder)[0] ?? folder;

export const hasConfigOf = (jest: JestProcess, { cwd, config }: Setup): boolean =>
  isSamePath(configIn(packageOf(jest), jest.info.start?.configFile), configIn(cwd, config));

/** Whether the Jest runs a config that is not part of "all tests", such as the config of a `test:e2e` script. */
export function isOutsideRunAll(jest: JestProcess, setups: readonly Setup[]): boolean {
  const matching = setups.filter((setup) => hasConfigOf(jest, setup));
  // The config at the root of a monorepo may have exactly the files that the packages' scripts run.
  const mayStandIn = (setup: Setup) =>
    setup.isInRunAll ||
    (!setup.isSecondaryConfig &&
      setups.some((each) => each.isInRunAll && each.cwd !== setup.cwd && isWithin(setup.cwd, each.cwd)));
  return matching.length > 0 && !matching.some(mayStandIn);
}

/** Whether a run of all the files that this Jest lists is certain to be what the set-up's script runs. */
export function runsSameFiles(jest: JestProcess, setup: Setup): boolean {
  const { start, owner } = jest.info;
  const { call, cwd, settings } = setup;
  if (!isSamePath(packageOf(jest), cwd)) return false;
  const args = start?.args ?? [];
  const isNarrowed = changesFileList(args);
  // Without a script, or behind a wrapper, the flags of the script are not known.
  if (call?.sign !== 'jest') return !isNarrowed || owner !== undefined || settings.command !== undefined;
  if (!start || !hasConfigOf(jest, setup) || jest.status.configChanged) return false;
  const filters = filtersIn(call.args);
  // A Jest that an editor has started keeps the filters of its script. A terminal's Jest drops them for our runs.
  if (owner) return filters.join('\0') === filtersIn(args).join('\0');
  return !isNarrowed && filters.length === 0;
}

/** The flags that cannot change the result of a test file. Those that choose files are compared elsewhere. */
const FLAG_WITHOUT_EFFECT =
  /^(watch.*|only.*|changed.*|lastCommit|(collect)?coverage.*|maxWorkers|runInBand|verbose|silent|colou?rs?|ci|reporters|notify.*|config|passWithNoTests|forceExit|cache.*|json|outputFile|useStderr|logHeapUsage|testPathPatterns?|testNamePattern|bail|[bcfiotw])$/i;

/**
 * Whether a borrowed Jest can give `check` the verdict of the `test` script. It must have the script's options. A Jest
 * does not report the variables that it was started with, so a script that sets any needs a Jest of our own.
 */
export function mayGiveVerdict(jest: JestProcess, setups: readonly Setup[]): boolean {
  if (!jest.canCheck || jest.info.owner) return jest.canCheck;
  const flags = flagsWithEffect(jest.info.start?.args ?? []);
  return setups
    .filter((setup) => hasConfigOf(jest, setup) || isWithin(packageOf(jest), setup.cwd))
    .filter(({ isInRunAll }) => isInRunAll)
    .every(({ call, settings }) => {
      const setsVariables =
        call?.nodeOptions !== undefined ||
        /(^|\s)\w+=/.test(call?.text ?? '') ||
        Object.keys(settings.env).length > 0;
      return (
        !setsVariables && (call?.sign ?? 'jest') === 'jest' && flagsWithEffect(call?.args ?? []) === flags
      );
    });
}

function flagsWithEffect(args: string[]): string {
  const flags = args.flatMap((arg, index) => {
    const [, name, value] = /^--?(?:no-)?([^=]+)(=.*)?$/s.exec(arg) ?? [];
    if (!name || FLAG_WITHOUT_EFFECT.test(name.replaceAll('-', ''))) return [];
    const next = args[index + 1];
    return value === undefined && next && !next.startsWith('-') ? `${arg}=${next}` : arg;
  });
  return flags.sort().join('\0');
}

/** Whether the set-up's script filters by test name. No other Jest can be made to apply that filter. */
export const filtersByName = ({ call }: Setup): boolean => hasNameFilter(call?.args ?? []);

/**
 * Whether two calls differ in a way that a running Jest does not report. In `MODE=a jest && MODE=b jest`, nothing shows
 * which of the two calls started a given Jest.
 */
export const differOnlyInUnreportedWays = (one: Setup, other: Setup): boolean =>
  one.config === other.config && withoutFilters(one) !== withoutFilters(other);

function withoutFilters({ call }: Setup): string {
  const filters = filtersIn(call?.args ?? []);
  const words = (call?.text.split(' ') ?? []).filter((word) => !filters.includes(word.replace(/["']/g, '')));
  return [call?.nodeOptions, ...words].join(' ');
}
