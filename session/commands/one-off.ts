/**
 * Turns a `run` command into the settings for a one-off run, which leaves the watcher's own mode as it is. Throws if
 * the command must be refused.
 */
import type { Config } from '@jest/types';
import type { FileRef, FileSelection } from '../../protocol/messages';
import { nameFilter } from '../../protocol/name-filter';
import { selectionsFor } from '../../protocol/selection';
import { TetherError } from '../../protocol/tether-error';
import { whyFeaturesAreOff } from '../patch-check';
import {
  type CarriesPlan,
  type CarriesSingleRun,
  type RunPlan,
  usesCircus,
  usesOurRunner,
} from '../run-plan';
import type { Session } from '../session';
import type { WatchedProject } from '../watched-files';
import type { OneOff } from './jest-controls';

export function planOneOff(plan: RunPlan, session: Session, config: Config.GlobalConfig): OneOff {
  const allProjects = session.watchedFiles?.projects ?? [];
  const listed = new Map(allProjects.map((project) => [project, new Set(project.testPaths)]));
  const chosenIn = (project: WatchedProject, files: FileSelection[]): FileRef[] =>
    files.flatMap((selection) => {
      if (!listed.get(project)?.has(selection.file)) return [];
      const ref = session.projectNames.refOf(project.config, selection.file);
      return selectionsFor([selection], ref).length > 0 ? [ref] : [];
    });
  const projects = allProjects.filter((project) => !plan.files || chosenIn(project, plan.files).length > 0);
  if (plan.snapshots) refuseUnlessWritable(projects.map((project) => project.config));
  if (plan.debug && !session.status.capabilities.includes('debug')) {
    throw new TetherError(
      whyFeaturesAreOff('runner', 'circus-wrapper') ??
        "Debugging in the watcher needs `runner: 'jest-tether/runner'`, on Jest 28 or later.",
      'unsupported',
    );
  }

  const knownTests = (selection: FileSelection) =>
    projects
      .flatMap((project) => chosenIn(project, [selection]))
      .flatMap((ref) => session.results.get(ref)?.tests ?? []);
  // A file that Jest has yet to list could be in any project.
  const candidates = projects.length > 0 ? projects : allProjects;
  const isExact =
    plan.snapshots !== undefined || candidates.every((project) => usesOurRunner(project.config));
  // The filters of the editor's own Jest come from the project's script. The name filter applies unless tests were
  // chosen.
  const keepsNameFilter =
    session.policy.hasFixedFilters && !plan.files?.some(({ include, exclude }) => include ?? exclude);
  const chosenNames =
    plan.files && !isExact
      ? nameFilter(plan.files, knownTests, ({ file }) => session.styledTests.get(file) ?? [])
      : undefined;
  const changes: Partial<Config.GlobalConfig> & CarriesPlan = {
    tetherPlan: session.projectNames.withIds(plan),
    testNamePattern: keepsNameFilter ? config.testNamePattern : chosenNames,
    collectCoverage: plan.coverage ?? false,
    // The editor's own Jest writes nothing into the project.
    ...(!session.policy.writesCoverageReports && { coverageReporters: ['none'] }),
    ...(plan.debug && { maxWorkers: 1 }),
    // Under `jest --watch -u`, Jest would delete the snapshots of tests that a click leaves out.
    updateSnapshot: config.updateSnapshot === 'all' ? 'new' : config.updateSnapshot,
    ...(plan.bail && { bail: 1 }),
    ...((plan.isCheck ?? (plan.ci && !plan.snapshots)) && { ci: true, updateSnapshot: 'none' }),
    ...(plan.isCheck && {
      maxWorkers: (config as CarriesSingleRun).tetherSingleRun?.maxWorkers ?? config.maxWorkers,
    }),
  };
  const paths = plan.files && [...new Set(plan.files.map(({ file }) => file))];
  return { paths, keepsPathFilter: session.policy.hasFixedFilters && !paths, changes };
}

function refuseUnlessWritable(projects: Config.ProjectConfig[]): void {
  if (process.argv.includes('--ci')) {
    throw new TetherError(
      'Jest was started with --ci, so it writes no snapshots. Restart it without.',
      'cannot-write',
    );
  }
  const off = whyFeaturesAreOff('circus-wrapper');
  if (off) throw new TetherError(`${off} Press u in the terminal.`, 'unsupported');
  if (!projects.every(usesCircus)) {
    const remedy = 'Remove `testRunner` from the Jest config, or press u in the terminal.';
    throw new TetherError(`Updating chosen snapshots needs jest-circus. ${remedy}`, 'unsupported');
  }
}
