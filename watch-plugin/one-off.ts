/** Turns a `run` command into what Jest needs for it, or refuses it. */
import type { Config } from '@jest/types';
import { existsSync } from 'node:fs';
import type { FileRef, FileSelection, RunRequest } from '../protocol/messages';
import { nameFilter } from '../protocol/name-filter';
import { spelledAsOnDisk } from '../protocol/paths';
import { selectionsFor } from '../protocol/selection';
import { TetherError } from '../protocol/tether-error';
import { type CarriesPlan, usesCircus, usesOurRunner } from '../session/agent-plan';
import { whyOff } from '../session/patch-check';
import type { Session } from '../session/session';
import type { WatchedProject } from '../session/watched-files';
import type { ChangeTracker } from './change-tracker';
import type { OneOff } from './jest-controls';

/** The request with `related` and `outdated` worked into `files`. Undefined where nothing is outdated. */
export function resolveRequest(
  { outdated, ...request }: RunRequest,
  changes: ChangeTracker,
  { watchedFiles, projectNames }: Session,
): RunRequest | undefined {
  const resolved = withRelated(request, changes);
  const { keeper } = changes;
  // An edit may have been undone since it caused this run.
  const isForEdit = request.automatic === true && request.files !== undefined && !request.snapshots;
  const isNeedless = (ref: FileRef) => keeper.mayReuse(ref) || (isForEdit && keeper.isRestless(ref));
  if (!outdated && !isForEdit) return resolved;
  const files = (watchedFiles?.projects ?? [])
    .flatMap(({ config, testPaths }) => testPaths.map((file) => projectNames.refOf(config, file)))
    .flatMap((ref) => {
      if (isNeedless(ref)) return [];
      return resolved.files ? selectionsFor(resolved.files, ref).map((each) => ({ ...each, ...ref })) : ref;
    });
  return files.length > 0 ? { ...resolved, files } : undefined;
}

function withRelated({ related, ...request }: RunRequest, changes: ChangeTracker): RunRequest {
  if (!request.files && !related) return request;
  const asked: FileSelection[] = [
    ...(request.files ?? []).map((each) => ({ ...each, file: spelledAsOnDisk(each.file) })),
    ...changes.relatedTo(related?.map(spelledAsOnDisk) ?? []),
  ];
  const files = asked.filter(({ file, include }) => include?.length !== 0 && existsSync(file));
  if (files.length > 0) return { ...request, files };
  const cause = related
    ? `No test file depends on ${related.join(', ')}.`
    : 'None of the chosen files exists.';
  throw new TetherError(`${cause} Choose a test file, or run all.`, 'no-match');
}

export function planOneOff(plan: RunRequest, session: Session, config: Config.GlobalConfig): OneOff {
  const all = session.watchedFiles?.projects ?? [];
  const listed = new Map(all.map((project) => [project, new Set(project.testPaths)]));
  const chosenIn = (project: WatchedProject, files: FileSelection[]): FileRef[] =>
    files.flatMap((selection) => {
      if (!listed.get(project)?.has(selection.file)) return [];
      const ref = session.projectNames.refOf(project.config, selection.file);
      return selectionsFor([selection], ref).length > 0 ? [ref] : [];
    });
  const projects = all.filter((project) => !plan.files || chosenIn(project, plan.files).length > 0);
  if (plan.snapshots) refuseUnlessWritable(projects.map((project) => project.config));
  if (plan.debug && !session.status.capabilities.includes('debug')) {
    throw new TetherError(
      whyOff('runner', 'agent') ??
        "Debugging in the watcher needs `runner: 'jest-tether/runner'`, on Jest 28 or later.",
      'unsupported',
    );
  }

  const knownTests = (selection: FileSelection) =>
    projects
      .flatMap((project) => chosenIn(project, [selection]))
      .flatMap((ref) => session.results.get(ref)?.tests ?? []);
  // A file that Jest has yet to list could be in any project.
  const candidates = projects.length > 0 ? projects : all;
  const isExact =
    plan.snapshots !== undefined || candidates.every((project) => usesOurRunner(project.config));
  // The filters of an editor's own watcher are those of the project's script, and hold wherever no test was chosen.
  const keepsNameFilter =
    session.runsOnlyOnCommand && !plan.files?.some(({ include, exclude }) => include ?? exclude);
  const chosenNames =
    plan.files && !isExact
      ? nameFilter(plan.files, knownTests, ({ file }) => session.styledTests.get(file) ?? [])
      : undefined;
  const changes: Partial<Config.GlobalConfig> & CarriesPlan = {
    tetherPlan: session.projectNames.withIds(plan),
    testNamePattern: keepsNameFilter ? config.testNamePattern : chosenNames,
    collectCoverage: plan.coverage ?? false,
    // An editor's own watcher writes nothing into the project.
    ...(session.runsOnlyOnCommand && { coverageReporters: ['none'] }),
    ...(plan.debug && { maxWorkers: 1 }),
    // Under `jest --watch -u`, Jest would delete the snapshots of tests that a click leaves out.
    updateSnapshot: config.updateSnapshot === 'all' ? 'new' : config.updateSnapshot,
  };
  const paths = plan.files && [...new Set(plan.files.map(({ file }) => file))];
  return { paths, keepsPathFilter: session.runsOnlyOnCommand && !paths, changes };
}

function refuseUnlessWritable(projects: Config.ProjectConfig[]): void {
  if (process.argv.includes('--ci')) {
    throw new TetherError(
      'Jest was started with --ci, so it writes no snapshots. Restart it without.',
      'cannot-write',
    );
  }
  const off = whyOff('agent');
  if (off) throw new TetherError(`${off} Press u in the terminal.`, 'unsupported');
  if (!projects.every(usesCircus)) {
    const remedy = 'Remove `testRunner` from the Jest config, or press u in the terminal.';
    throw new TetherError(`Updating chosen snapshots needs jest-circus. ${remedy}`, 'unsupported');
  }
}
