import { orderBy } from '../common/order-by';

const MOST_NAMES = 5;
/** Below this share of letter pairs in common, a name is no likelier than any other. */
const LEAST_LIKENESS = 0.3;

/** The full names that a user may have meant: those that hold the given text, or else those that are spelled much like it. */
export function nearestNames(given: string, names: string[]): string[] {
  const wanted = given.trim().toLowerCase();
  const all = [...new Set(names)].map((name) => ({ name, lower: name.toLowerCase() }));
  const holding = all
    .filter(({ lower }) => lower.includes(wanted))
    .sort(
      orderBy(
        ({ lower }) => !` ${lower}`.endsWith(` ${wanted}`),
        ({ lower }) => lower.length,
      ),
    );
  const wantedPairs = pairsIn(wanted);
  const alike = () =>
    all
      .map(({ name, lower }) => {
        const pairs = pairsIn(lower);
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
  return (holding.length > 0 ? holding : alike()).slice(0, MOST_NAMES).map(({ name }) => name);
}

const pairsIn = (text: string): Set<string> =>
  new Set(Array.from({ length: text.length + 1 }, (_, at) => ` ${text} `.slice(at, at + 2)));
