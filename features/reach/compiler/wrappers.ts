import type { Span } from '../../../common/syntax';
import { type Insertions, PROBE_END, PROBE_START } from '../shared/instrumented-module';

/** Text to insert before and after a span of the compiled code. */
export interface Wrapper extends Span {
  texts: () => [before: string, after: string];
}

/**
 * Returns the texts to insert, in order. At the same offset, wrappers first close from the inside out, and then open
 * from the outside in.
 */
export function insertionsAround(wrappers: Wrapper[]): Insertions['texts'] {
  const nested = wrappers.toSorted((a, b) => a.start - b.start || b.end - a.end);
  const closing = nested.toReversed().map(({ end, texts }) => [end, texts()[1]] as const);
  const opening = nested.map(({ start, texts }) => [start, texts()[0]] as const);
  return [...closing, ...opening]
    .filter(([, text]) => text)
    .sort(([a], [b]) => a - b)
    .map(([offset, text]) => [offset, PROBE_START + text + PROBE_END]);
}
