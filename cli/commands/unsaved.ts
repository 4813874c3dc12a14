/** The command `run --unsaved`, which runs text that differs from the disk. It does not change the watcher's results. */
import type { JestProcess } from '../../client/jest-process';
import type { TetherClient } from '../../client/tether-client';
import { TEST_FILE } from '../../common/jest-files';
import { withoutBom } from '../../common/text';
import { LIMITS } from '../../protocol/limits';
import { tooLong } from '../../protocol/unsaved-text';
import { badArguments, type ParsedArguments } from '../arguments';
import { watchersOf } from '../connect';
import { execute } from '../execute';
import type { Plan } from '../plan';
import { reportAndExitCode } from '../report/print-report';
import { buildReport, timesOf } from '../report/report';
import { fileAt } from '../selection';
import { errorForUnplannedTests, withWatchers } from '../watchers';

export async function runUnsaved({
  operands: [operand, ...more],
  options,
}: ParsedArguments): Promise<number> {
  const other = Object.keys(options).find((name) => !['unsaved', 'json', 'start', 'quiet'].includes(name));
  if (other) throw badArguments(`--unsaved cannot be combined with --${other}.`);
  if (operand === undefined || more.length > 0) throw badArguments('--unsaved needs exactly one FILE.');
  if (process.stdin.isTTY) throw badArguments("--unsaved reads the file's text from stdin: pipe it in.");
  const file = fileAt(operand);
  const documents = [{ file, text: await readDocument(file), version: 1 }];
  // A test file concerns only its own Jest. Any other file may be used by the tests of every package.
  const paths = TEST_FILE.test(file) ? [file] : undefined;
  return withWatchers({ paths, byPackage: true, start: options.start }, async (client, plan) => {
    const gap = errorForUnplannedTests(plan);
    if (gap && !client.watchers.some((jest) => jest.lists(file))) throw gap;
    const { results, runErrors } = await execute(
      client,
      watchersFor(client, plan, file).map((jest) => [
        jest,
        { type: 'run-unsaved', documents, timeoutMs: plan.timeoutMs },
      ]),
    );
    return reportAndExitCode(
      { ...(await buildReport(results)), files: timesOf(results), runErrors },
      options,
      documents,
    );
  });
}

/**
 * Returns the watchers that are to run the command. The Jest of a config that the `test` script does not run takes part
 * only if `file` is one of its own test files.
 */
export const watchersFor = (client: TetherClient, { outsideRunAll }: Plan, file: string): JestProcess[] => {
  const usual = watchersOf(client, outsideRunAll);
  const owner = client.watcherFor(file);
  return owner?.lists(file) && !usual.some((jest) => jest.lists(file)) ? [owner] : usual;
};

/** Reads the file's text from stdin. Reading stops at the size limit, because the input may never end. */
async function readDocument(file: string): Promise<string> {
  let text = '';
  for await (const chunk of process.stdin.setEncoding('utf8')) {
    text += chunk as string;
    if (text.length > LIMITS.documentLength) throw tooLong(file);
  }
  return withoutBom(text);
}
