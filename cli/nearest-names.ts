import { orderBy } from '../common/order-by';

const MOST_NAMES = 5;
/** A name that has less than this share of the given text's letter pairs is too different to suggest. */
const LEAST_LIKENESS = 0.3;

/**
 * Returns the full test names that the user may have meant, ignoring case. Names that contain the given text are
 * preferred: first those that end in it as whole words, and then the shortest. If no name contains the text, names are
 * ranked by how many of its pairs of adjacent letters they share, and then by how few other pairs they have.
 */
export function nearestNames(given: string, names: string[]): string[] {
  const wanted = given.trim().toLowerCase();
  const all = [...new Set(names)].map((name) => ({ name, lower: name.toLowerCase() }));
  const containing = all
    .filter(({ lower }) => lower.includes(wanted))
    .sort(
      orderBy(
        ({ lower }) => !` ${lower}`.endsWith(` ${wanted}`),
        ({ lower }) => lower.length,
      ),
    );
  const wantedPairs = letterPairsIn(wanted);
  const similarNames = () =>
    all
      .map(({ name, lower }) => {
        const pairs = letterPairsIn(lower);
        const shared = [...wantedPairs].filter((pair) => pairs.has(pair)).length;
        return { name, likeness: shared / wantedPairs.size, extra: pairs.size - shared };
      })
      .filter(({ likeness }) => likeness >= LEAST_LIKENESS)
      .sort(
        orderBy(
          ({ likeness }) => -likeness,
          ({ extra }) => extra,
        ),
      );
  return (containing.length > 0 ? containing : similarNames()).slice(0, MOST_NAMES).map(({ name }) => name);
}

const letterPairsIn = (text: string): Set<string> =>
  new Set(Array.from({ length: text.length + 1 }, (_, at) => ` ${text} `.slice(at, at + 2)));
