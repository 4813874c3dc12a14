import { FileCoverage, TestRunProfileKind, TestRunRequest, Uri } from 'vscode';
import type { TestItem, TestRun, TestRunProfile } from 'vscode';
import { totalsOf } from '../../client/coverage';
import type { JestProcess } from '../../client/jest-process';
import type { CoverageEvent, CoverageTestsEvent, JestEvent } from '../../protocol/messages';
import type { Folder } from '../folder';
import { detailsOf } from './details';
import { itemsOf } from './test-items';

/** What VS Code is told of a file at once. It asks for the details when the file is opened. */
class SourceCoverage extends FileCoverage {
  constructor(
    readonly event: CoverageEvent,
    /** By the test's index in its run. */
    readonly items: (TestItem | undefined)[],
  ) {
    const { statements, branches, functions } = totalsOf([event]);
    const tests = new Set(
      event.reaches?.flatMap((reach) => reach.tests.flatMap((test) => items[test] ?? [])),
    );
    super(Uri.file(event.file), statements, branches, functions, [...tests]);
  }

  spotsReachedBy(item: TestItem): Set<number> {
    const reaches = this.event.reaches?.filter(({ tests }) =>
      tests.some((test) => this.items[test] === item),
    );
    return new Set(reaches?.flatMap(({ spots }) => spots));
  }
}

interface Arrived {
  isCommanded: boolean;
  tests: CoverageTestsEvent['tests'];
  files: CoverageEvent[];
}

/** Runs with coverage, and shows the coverage of any run in VS Code's own view. */
export class CoverageProfile {
  readonly #arrived = new Map<JestProcess, Arrived>();
  #default?: TestRunProfile;
  #requests = 0;

  constructor(private readonly folder: Folder) {
    folder.profiles.add({
      kind: TestRunProfileKind.Coverage,
      verb: 'Coverage',
      handler: (request) => this.#run(request),
      adjust: (profile) => {
        this.#default ??= profile;
        profile.loadDetailedCoverage = (_run, file) =>
          Promise.resolve(detailsOf((file as SourceCoverage).event));
        profile.loadDetailedCoverageForTest = (_run, file, item) => {
          const source = file as SourceCoverage;
          return Promise.resolve(detailsOf(source.event, source.spotsReachedBy(item)));
        };
      },
    });
    // Ahead of the listener that ends VS Code's run, after which that takes no coverage.
    folder.client.prependListener('event', (event, jest) => this.#onEvent(event, jest));
  }

  async #run(request: TestRunRequest): Promise<void> {
    this.#requests++;
    await this.folder.runs.run(request, { fields: { coverage: true } });
    this.#requests--;
  }

  #onEvent(event: JestEvent, jest: JestProcess): void {
    if (event.type === 'run-start') {
      this.#arrived.set(jest, { isCommanded: event.commands.length > 0, tests: [], files: [] });
    }
    const arrived = this.#arrived.get(jest);
    if (!arrived) return;
    if (event.type === 'coverage-tests') arrived.tests = event.tests;
    if (event.type === 'coverage' && this.folder.owns(event.file)) arrived.files.push(event);
    if (event.type !== 'run-end') return;
    this.#arrived.delete(jest);
    if (arrived.files.length === 0) return;
    if (arrived.isCommanded && this.#requests > 0) {
      const run = this.folder.runs.testRunOf(jest);
      void this.folder.queue.add(() => this.#show(arrived, run));
    } else {
      queueMicrotask(() => void this.folder.queue.add(() => this.#showApart(arrived)));
    }
  }

  /** VS Code loads details only through a run's profile, and shows the coverage of whichever run ended last. */
  async #showApart(arrived: Arrived): Promise<void> {
    const request = new TestRunRequest(undefined, undefined, this.#default, true, true);
    const run = this.folder.controller.createTestRun(request, 'Jest coverage', false);
    await this.#show(arrived, run).finally(() => run.end());
  }

  async #show({ tests, files }: Arrived, run: TestRun): Promise<void> {
    const { queue } = this.folder;
    const items = itemsOf(this.folder, tests);
    for (const event of files) {
      if (queue.due) await queue.pause();
      run.addCoverage(new SourceCoverage(event, items));
    }
  }
}
