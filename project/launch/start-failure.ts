/** Builds the errors that explain why a command did not start Jest, or why its Jest ended. */
import { relative } from 'node:path';
import { shortened } from '../../common/text';
import { OLDEST_JEST, jestTooOldMessage } from '../../protocol/enabled';
import { realPath } from '../../protocol/paths';
import type { Setup } from '../setups/setups';
import { placeOfStartFailure } from './failure-place';
import { LaunchError } from './launch-error';

const CAUSE_LENGTH = 400;
/** Matches the lines of stack traces, code frames, Node's excerpt of its own source, and package managers' banners. */
const NOISE =
  /^(at |\d* *\||node:|throw |\^+$|Node\.js v|> |\$ |npm (warn|notice)|yarn run v|.* Documentation:$|https:\/\/jestjs|[{}]$)/;
const FIRST_ERROR = /error|●|not found|cannot|invalid|unknown|unrecognized/i;

/** Returns the lines of a command's output that say why it ended. They are only shown to people, and decide nothing. */
function causeIn(output: string): string {
  const lines = output
    .split('\n')
    .map((line) => line.trim())
    .filter((line) => line && !NOISE.test(line));
  const first = lines.findIndex((line) => FIRST_ERROR.test(line));
  const cause = (first < 0 ? lines.slice(-3) : lines.slice(first, first + 3)).join(' ').replace(/^● /, '');
  return shortened(cause, CAUSE_LENGTH);
}

const lastOutput = (output: string): string =>
  causeIn(output) ? `It printed: ${causeIn(output).replace(/[^.…]$/, '$&.')}` : 'It printed nothing.';

export const noJestInTime = (text: string, seconds: number, output: string): LaunchError =>
  new LaunchError(
    `"${text}" started no Jest within ${seconds} seconds, and was ended. ${lastOutput(output)} Set jestTether.command to another command, as "Jest: Set Up" does in VS Code, or raise jestTether.startTimeout.`,
    'not-started',
  );

/** Returns an error that says why a command ended before its Jest had connected. */
export async function startFailure(
  setup: Setup,
  text: string,
  exitCode: number,
  output: string,
): Promise<LaunchError> {
  // session/config/preload.ts prints this message before it exits.
  const oldJest = Array.from({ length: OLDEST_JEST }, (_, major) => jestTooOldMessage(major)).find((each) =>
    output.includes(each),
  );
  if (oldJest) return new LaunchError(oldJest, 'old-jest');
  if (exitCode === 0) {
    return new LaunchError(
      `"${text}" ended without starting a Jest that connects to the editor. ${lastOutput(output)} Set jestTether.command to one that starts Jest on this machine, as "Jest: Set Up" does in VS Code.`,
      'not-started',
    );
  }
  const place = await placeOfStartFailure(output, setup);
  if (!place) return stepFailure(text, exitCode, output);
  const file = relative(realPath(setup.cwd), realPath(place.file));
  const where = place.line ? `${file}:${place.line}` : file;
  return new LaunchError(`${where}: ${causeIn(output)}`, 'not-started', place);
}

export const stepFailure = (text: string, exitCode: number, output: string): LaunchError =>
  new LaunchError(`"${text}" ended with code ${exitCode}. ${causeIn(output)}`.trim(), 'not-started');

export const crash = (output: string): LaunchError =>
  new LaunchError(`It ended by itself. Its last output: ${causeIn(output.slice(-1500)) || 'none'}`, 'crash');
