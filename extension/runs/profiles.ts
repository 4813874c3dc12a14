import { TestRunProfileKind } from 'vscode';
import type { CancellationToken, Disposable, TestRunProfile, TestRunRequest } from 'vscode';
import type { Folder } from '../folder';
import { projectTags } from '../tree/file-view';

export type ProfileHandler = (request: TestRunRequest, token: CancellationToken) => unknown;

export interface ProfileKind {
  kind: TestRunProfileKind;
  /** `Run` gives the default profile `Run`, and `Run web` for the project `web`. */
  verb: string;
  handler: ProfileHandler;
  /** Called for each profile as it is made. */
  adjust?: (profile: TestRunProfile) => void;
}

/** For each kind of run, a default profile for all projects and one for each project. */
export class Profiles {
  readonly #kinds: ProfileKind[] = [];
  readonly #projects = new Set<string | null>([null]);
  readonly #profiles = new Map<TestRunProfile, string | null>();
  readonly #listener: Disposable;
  #continuous?: ProfileHandler;

  constructor(private readonly folder: Folder) {
    this.add({
      kind: TestRunProfileKind.Run,
      verb: 'Run',
      handler: (request, token) =>
        request.continuous ? this.#continuous?.(request, token) : folder.runs.run(request),
      adjust: (profile) => (profile.supportsContinuousRun = this.#continuous !== undefined),
    });
    this.#listener = folder.onDidChange(() => this.#followProjects());
  }

  add(kind: ProfileKind): void {
    this.#kinds.push(kind);
    for (const project of this.#projects) this.#create(kind, project);
  }

  /** Switches on VS Code's continuous-run toggle. The token is cancelled when the user turns it off. */
  handleContinuousRuns(handler: ProfileHandler): void {
    this.#continuous = handler;
    for (const profile of this.#profiles.keys()) {
      if (profile.kind === TestRunProfileKind.Run) profile.supportsContinuousRun = true;
    }
  }

  /** Undefined for a profile that runs all projects. */
  projectOf(profile: TestRunProfile): string | undefined {
    return this.#profiles.get(profile) ?? undefined;
  }

  dispose(): void {
    this.#listener.dispose();
  }

  #followProjects(): void {
    const projects = new Set([null, ...this.folder.tree.views.map(({ ref }) => ref.project)]);
    for (const [profile, project] of this.#profiles) {
      if (projects.has(project)) continue;
      profile.dispose();
      this.#profiles.delete(profile);
      this.#projects.delete(project);
    }
    for (const project of projects) {
      if (!this.#projects.has(project)) for (const kind of this.#kinds) this.#create(kind, project);
      this.#projects.add(project);
    }
  }

  #create({ kind, verb, handler, adjust }: ProfileKind, project: string | null): void {
    const label = project === null ? verb : `${verb} ${project}`;
    const run = async (request: TestRunRequest, token: CancellationToken) =>
      void (await handler(request, token));
    const [tag] = projectTags(project);
    const profile = this.folder.controller.createRunProfile(label, kind, run, project === null, tag);
    this.#profiles.set(profile, project);
    adjust?.(profile);
  }
}
