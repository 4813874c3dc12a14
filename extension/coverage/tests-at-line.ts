import { basename } from 'node:path';
import { window, workspace } from 'vscode';
import { testsAtLine } from '../../client/coverage';
import type { JestProcess } from '../../client/jest-process';
import { runRelated } from '../../launch/related';
import type { CoverageTestsEvent, JestEvent } from '../../protocol/messages';
import { fullName } from '../../protocol/selection';
import { TetherError } from '../../protocol/tether-error';
import type { FolderJest } from '../own-jest/folder-jest';
import { requestFor } from '../runs/runs';
import { asLabel } from '../ui/text';
import { itemsOf } from './test-items';

type Tests = CoverageTestsEvent['tests'];

/** Lists the tests that reach a source line, and runs those that the user leaves ticked. */
export async function runTestsAtLine(holder: FolderJest, file: string, line: number): Promise<void> {
  const { folder } = holder;
  const place = `line ${line} of ${basename(file)}`;
  const tests = await measure(holder, file, line);
  if (!tests) return;
  if (tests.length === 0) {
    throw new TetherError(
      `No test reaches ${place}, unless it runs as a module loads. Choose a line in a function.`,
    );
  }
  const views = new Set(tests.flatMap((test) => folder.tree.viewOf(test) ?? []));
  await Promise.all([...views].map((view) => folder.presenter.expand(view)));
  const items = itemsOf(folder, tests);
  const choices = tests.map((test, index) => ({
    label: asLabel(fullName(test.titles)),
    description: asLabel(`${test.project ? `[${test.project}] ` : ''}${workspace.asRelativePath(test.file)}`),
    picked: true,
    item: items[index],
  }));
  const chosen = await window.showQuickPick(choices, {
    title: `Run the tests that reach ${place}`,
    canPickMany: true,
  });
  if (chosen?.length) await folder.runs.run(requestFor(chosen.flatMap(({ item }) => item ?? [])));
}

/** Earlier coverage may be of other code or of fewer tests, so this asks anew. Undefined if it did not go through. */
async function measure(
  { folder, own, notices }: FolderJest,
  file: string,
  line: number,
): Promise<Tests | undefined> {
  const testsOfRun = new Map<JestProcess, Tests>();
  const reaching = new Map<JestProcess, Tests>();
  let isCovered = false;
  const listen = (event: JestEvent, jest: JestProcess) => {
    if (event.type === 'coverage-tests') testsOfRun.set(jest, event.tests);
    if (event.type !== 'coverage' || event.file !== file) return;
    isCovered = true;
    reaching.set(
      jest,
      testsAtLine(event, line).flatMap((index) => testsOfRun.get(jest)?.[index] ?? []),
    );
  };
  folder.client.on('event', listen);
  const wentThrough = await folder.runs.perform(
    requestFor(),
    `Reaching ${basename(file)}`,
    ({ send, signal }) =>
      notices.around(
        runRelated(own, file, { signal }, (jest) => {
          if (jest.can('coverage-per-test'))
            return send(jest, { type: 'run', related: [file], coverage: true });
          throw new TetherError(
            "Coverage per test needs `runner: 'jest-tether/runner'` and `coverageProvider: 'babel'` in the Jest config.",
          );
        }),
      ),
  );
  folder.client.off('event', listen);
  if (!wentThrough) return undefined;
  if (isCovered) return [...reaching.values()].flat();
  throw new TetherError(
    `Jest collects no coverage from ${basename(file)}. Check collectCoverageFrom in its config.`,
  );
}
