/** The offset at which each line begins, as JavaScript counts lines. */
export const lineStartsOf = (text: string): number[] => [
  0,
  ...[...text.matchAll(/\r\n?|[\n\u2028\u2029]/g)].map((ending) => ending.index + ending[0].length),
];
