/** The ways in which a watcher in a terminal differs from one that an editor or the command line has started. */
export interface WatcherPolicy {
  /** Whether a save starts a run. Otherwise the watcher's owner decides what a save runs, and sends a command. */
  runsOnSave: boolean;
  /**
   * Whether the watcher's path and name patterns come from the project's script, so that no key or command may clear
   * them.
   */
  hasFixedFilters: boolean;
  /** Whether a run with coverage writes the reports that the config asks for. */
  writesCoverageReports: boolean;
}

export const IN_TERMINAL: WatcherPolicy = {
  runsOnSave: true,
  hasFixedFilters: false,
  writesCoverageReports: true,
};
export const MANAGED: WatcherPolicy = {
  runsOnSave: false,
  hasFixedFilters: true,
  writesCoverageReports: false,
};
