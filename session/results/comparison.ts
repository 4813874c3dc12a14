import type { Failure } from '../../protocol/messages';
import { plainText } from './text';

/** What `expect` leaves on the error that it throws. */
export interface MatcherResult {
  name?: string;
  pass?: boolean;
  expected?: unknown;
  actual?: unknown;
}

export type Format = (value: unknown, options: object) => string;

export const matcherResultOf = (error: unknown): MatcherResult | undefined =>
  (error as { matcherResult?: MatcherResult } | null | undefined)?.matcherResult;

/**
 * Returns the expected and the actual value for a diff view. Returns neither after `.not`, or if they would look the
 * same.
 */
export function expectedAndActualOf(
  result: MatcherResult | undefined,
  format: Format,
): Pick<Failure, 'expected' | 'actual'> {
  if (!result || result.pass || !('expected' in result && 'actual' in result)) return {};
  const sides = [result.expected, result.actual];
  const areTexts = sides.every((side) => typeof side === 'string');
  const [expected = '', actual = ''] = areTexts
    ? sides
    : sides.map((side) => format(side, { printBasicPrototype: false, maxDepth: 20 }));
  return expected === actual ? {} : { expected: plainText(expected), actual: plainText(actual) };
}
