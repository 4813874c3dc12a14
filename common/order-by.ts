/** A comparator that sorts by the first key on which two items differ: low before high, and false before true. */
export function orderBy<T>(...keys: ((item: T) => number | boolean)[]): (a: T, b: T) => number {
  return (a, b) => keys.reduce((order, key) => order || Number(key(a)) - Number(key(b)), 0);
}
