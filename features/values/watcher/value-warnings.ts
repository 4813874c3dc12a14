/**
 * Builds the warnings for values that may be incomplete, or that may differ from the values in an ordinary ("real")
 * run.
 */
import { basename } from 'node:path';
import { listed } from '../../../common/text';
import type { FileResult } from '../../../protocol/messages';
import { testKey } from '../../../protocol/results';
import { fullName } from '../../../protocol/selection';
import type { FileValues, ValueRequest } from '../shared/value-request';

const MOST_NAMED = 3;

/**
 * Compares a test file's result in the run for values with its real result. An outdated result proves nothing, so it is
 * ignored.
 */
export function verdictWarnings(result: FileResult, real: FileResult | undefined): string[] {
  const name = basename(result.file);
  const [cause] = result.error?.message.split('\n') ?? [];
  if (result.error) return [`${name} failed outside its tests, so its values may be missing: ${cause}`];
  if (!real || real.outdated) return [];
  if (real.error)
    return [
      `${name} fails outside its tests in the real run, but not in this one, so its values may differ.`,
    ];
  const realTests = new Map(real.tests.map((test) => [testKey(test), test]));
  const hasVerdict = ({ status }: { status: string }) => status === 'passed' || status === 'failed';
  const differing = result.tests.flatMap((test) => {
    const realTest = realTests.get(testKey(test));
    if (
      !realTest ||
      realTest.outdated ||
      realTest.status === test.status ||
      ![realTest, test].every(hasVerdict)
    )
      return [];
    return `"${fullName(test.titles)}" ${test.status} here but ${realTest.status} in the real run`;
  });
  if (differing.length === 0) return [];
  return [`The values from ${name} may differ from those of the real run: ${listed(differing, MOST_NAMED)}.`];
}

/**
 * Warns about places whose values could not be recorded reliably. `mayRunElsewhere` means that no test is known to load
 * the module, and that some test starts a process.
 */
export function placeWarnings(
  { path, places }: ValueRequest,
  noted: FileValues[],
  mayRunElsewhere: boolean,
): string[] {
  const name = basename(path);
  const unfound = new Set(noted.flatMap((each) => each.unfound));
  const names = places.flatMap((place, index) =>
    unfound.has(index) && place.kind !== 'operand' ? `${place.name} on line ${place.line}` : [],
  );
  return [
    (noted.length > 0 || mayRunElsewhere) &&
      !noted.some(({ isLoaded }) => isLoaded) &&
      `No test has loaded ${name} as a module. Code that runs in a child process or a worker thread is not followed.`,
    names.length > 0 &&
      `The transformer has removed or rewritten some code of ${name}, so no value can be shown for ${listed(names, MOST_NAMED)}.`,
    noted.some(({ isGuessed }) => isGuessed) &&
      `${name} is compiled without a source map, so its lines were found by their text. Turn source maps on to be sure.`,
  ].filter((warning) => warning !== false);
}
