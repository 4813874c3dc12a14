/**
 * Some of Jest's defaults hold only while `reporters` or `runner` is unset. jest-tether has to set both options, so
 * this file keeps those defaults in force.
 */
import { createHash } from 'node:crypto';
import { basename, dirname, sep } from 'node:path';
import { textOf } from '../../common/folders';
import { entryPath, isEntry } from './entries';
import { loadedJestCore } from './loaded-jest';

let agentVariables: string[] | undefined;

/**
 * Returns the environment variables by which this Jest recognises an AI coding agent. Jest does not export them and may
 * add more in any release, so they are read from its code. There are none before Jest 30.3.
 */
function readAgentVariables(core: string): string[] {
  const list = /\bAGENT_ENV_VARS = \[([^\]]*)\]/.exec(textOf(core))?.[1] ?? '';
  return list.match(/\w+/g) ?? [];
}

/**
 * Returns the reporter that Jest uses when `reporters` is unset, or undefined in a process that has not loaded Jest.
 */
export function reporterJestWouldChoose(): 'agent' | 'default' | undefined {
  const core = loadedJestCore();
  if (!core) return undefined;
  agentVariables ??= readAgentVariables(core);
  return agentVariables.some((name) => process.env[name]) ? 'agent' : 'default';
}

/** Returns the reporters that Jest uses for a config's resolved `reporters` option, which may be unset. */
export const reportersInEffect = <Entry>(reporters: Entry[] | undefined): (Entry | [string, object])[] =>
  reporters ?? [[reporterJestWouldChoose() ?? 'default', {}]];

/**
 * Replaces `default` in the list with the reporter that Jest would choose, which a JSON config cannot ask for itself.
 * Such a config lists our reporter first, with the option `letJestChoose`, and then `default`. Jest creates reporters
 * one at a time, so ours can still replace the later entry. If the user has added a reporter since, the list is their
 * own choice and stays as it is.
 */
export function letJestChooseReporter(reporters: [string, object][] = []): void {
  const [only, ...more] = reporters.filter(([name]) => !isEntry('reporter', name));
  if (only?.[0] === 'default' && more.length === 0) only[0] = reporterJestWouldChoose() ?? 'default';
}

const COLOURS = ['red', 'green', 'yellow', 'blue', 'magenta', 'cyan', 'white'];

/** Jest colours a `displayName` by a hash of the text of the `runner` option. */
const displayNameColourFor = (runner: string | undefined): string | undefined =>
  runner === undefined
    ? 'white'
    : COLOURS[createHash('sha256').update(runner).digest().readUInt32LE(0) % COLOURS.length];

/**
 * Returns the path of our runner, spelled so that a `displayName` keeps the colour that it has with the `replaced`
 * runner. The path gets as many `./` parts as that takes. This also works for a name that a preset sets, or that the
 * user adds after `withTether`.
 */
export function runnerInPlaceOf(replaced: string | undefined): string {
  const path = entryPath('runner');
  for (let dots = 0; ; dots++) {
    const spelling = dirname(path) + sep + `.${sep}`.repeat(dots) + basename(path);
    if (displayNameColourFor(spelling) === displayNameColourFor(replaced)) return spelling;
  }
}
