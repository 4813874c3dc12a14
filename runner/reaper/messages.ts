import type { Lifetime } from '../../common/windows-processes';

/** One line of JSON on the reaper's stdin. An `until` of null means that the process is still there. */
export type ToReaper =
  | { process: Omit<Lifetime, 'until'> & { until: number | null } }
  /** The parent is in a call such as `execSync`, whose process it cannot name. */
  | { isWaiting: boolean };
