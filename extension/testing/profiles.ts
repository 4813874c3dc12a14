import {
  type CancellationToken,
  type TestController,
  type TestRunProfile,
  TestRunProfileKind,
  type TestRunRequest,
} from 'vscode';
import type { Folder } from '../../workspace/folder';
import type { TestRequest } from '../../workspace/runs/run';
import type { SourceCoverage } from './coverage';
import { projectTags } from './items';
import type { TestingView } from './view';

type Handler = (request: TestRequest, signal?: AbortSignal) => Promise<unknown>;

/**
 * Creates the run profiles that pass VS Code's requests to the folder. Each kind (Run, Coverage and Debug) has a
 * default profile, and one more for each Jest project.
 */
export class Profiles {
  readonly #byProject = new Map<string | null, TestRunProfile[]>();

  constructor(
    private readonly controller: TestController,
    private readonly view: TestingView,
    private readonly folder: Folder,
  ) {
    this.followProjects();
  }

  followProjects(): void {
    const projects = new Set([null, ...this.folder.tree.files.map(({ ref }) => ref.project)]);
    for (const [project, profiles] of this.#byProject) {
      if (projects.has(project)) continue;
      for (const profile of profiles) profile.dispose();
      this.#byProject.delete(project);
    }
    for (const project of projects) {
      if (!this.#byProject.has(project)) this.#byProject.set(project, this.#profilesOf(project));
    }
  }

  #profilesOf(project: string | null): TestRunProfile[] {
    const { runs, debugging } = this.folder;
    const run = this.#create('Run', project, (request, continuous) =>
      continuous ? runs.runContinuously(request, continuous) : runs.run(request),
    );
    run.supportsContinuousRun = true;
    const coverage = this.#create('Coverage', project, (request) => runs.run(request));
    coverage.loadDetailedCoverage = (_run, file) => Promise.resolve((file as SourceCoverage).details());
    coverage.loadDetailedCoverageForTest = (_run, file, item) =>
      Promise.resolve((file as SourceCoverage).details(item));
    this.view.coverageProfile ??= coverage;
    return [run, coverage, this.#create('Debug', project, (request) => debugging.debug(request))];
  }

  /**
   * `handler` gets a signal only for a continuous run. The signal aborts when the user turns the continuous run off.
   */
  #create(kind: keyof typeof TestRunProfileKind, project: string | null, handler: Handler): TestRunProfile {
    const fields = { project: project ?? undefined, coverage: kind === 'Coverage' || undefined };
    const run = async (original: TestRunRequest, token: CancellationToken) => {
      const toggle = original.continuous ? new AbortController() : undefined;
      if (toggle) token.onCancellationRequested(() => toggle.abort());
      await handler(this.view.runs.requestOf(original, fields), toggle?.signal);
    };
    const label = project === null ? kind : `${kind} ${project}`;
    const [tag] = projectTags(project);
    return this.controller.createRunProfile(label, TestRunProfileKind[kind], run, project === null, tag);
  }
}
