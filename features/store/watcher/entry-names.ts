/**
 * An entry is a file of the store that holds a record, what a project's modules compile to, or a test file's verdicts on
 * mutants. Its name says enough to
 * choose which entries to read and which to remove, so one listing of the folder serves as the store's index.
 */
import { groupBy } from '../../../common/maps';
import { hasExpired } from '../../records/shared/inputs';

/** This is enough for a few branches on each of a few machines. */
const MOST_PER_KIND = 16;
const NAME =
  /^([0-9a-f]{16})-(passed|failed|partial|compiled|mutants)-(\d{1,15})-([0-9a-f]{16})-([0-9a-f]{40})$/;

export interface Entry {
  name: string;
  /** Stands for the test file, or for the project in an entry of the kind `compiled`. */
  subject: string;
  /** A run of the whole file is `passed` or `failed`, and a flaky one counts as failed. Any other run is `partial`. */
  kind: 'passed' | 'failed' | 'partial' | 'compiled' | 'mutants';
  ranAt: number;
  /** A hash of the inputs, and of which tests ran. */
  inputs: string;
  /** The hash of the file's content. */
  hash: string;
}

export const nameOf = ({ subject, kind, ranAt, inputs, hash }: Omit<Entry, 'name'>): string =>
  [subject, kind, ranAt, inputs, hash].join('-');

/** Returns undefined for a name that is not an entry's. */
export function entryNamed(name: string): Entry | undefined {
  const [, subject = '', kind, ranAt, inputs = '', hash = ''] = NAME.exec(name) ?? [];
  return kind
    ? { name, subject, kind: kind as Entry['kind'], ranAt: Number(ranAt), inputs, hash }
    : undefined;
}

/**
 * Returns the entries that are worth keeping, latest first. An entry is not if it has expired, if a later one of its
 * kind has the same inputs, or if its subject has too many later ones of its kind.
 */
export function liveEntries(entries: Entry[], now: number): Entry[] {
  const latestFirst = entries.filter((entry) => !hasExpired(entry, now)).sort((a, b) => b.ranAt - a.ranAt);
  const live = new Set<Entry>();
  for (const group of groupBy(latestFirst, ({ subject, kind }) => subject + kind).values()) {
    const byInputs = [...groupBy(group, ({ inputs }) => inputs).values()];
    for (const [latest] of byInputs.slice(0, MOST_PER_KIND)) live.add(latest as Entry);
  }
  return latestFirst.filter((entry) => live.has(entry));
}

/**
 * Picks the entries of one test file that must be read even if the first of them is current. They are the latest run of
 * the whole file, the partial runs since, and every failure, which may show that the file is flaky.
 */
export function likeliestEntries(latestFirst: Entry[]): Entry[] {
  const whole = latestFirst.findIndex(({ kind }) => kind !== 'partial');
  return latestFirst.filter(({ kind }, index) => whole < 0 || index <= whole || kind === 'failed');
}
