/** The commands `explain` and `dap`, which record one test step by step. They change no result that the watcher keeps. */
import { resolve } from 'node:path';
import * as v from 'valibot';
import type { JestProcess } from '../../client/jest-process';
import { changeSince } from '../../features/check/editor/git';
import { RecordingAdapter } from '../../features/trace/editor/debug-adapter';
import { explainTest, type Explanation } from '../../features/trace/editor/explain';
import { explanationJson, explanationText } from '../../features/trace/editor/explanation-text';
import { type RecordRequest, recordTest } from '../../features/trace/editor/recorded-test';
import { TetherError } from '../../protocol/tether-error';
import { badArguments, type ParsedArguments } from '../arguments';
import { endingInCi } from '../background/background-client';
import { explainNoMatch } from '../no-match';
import { ifAny, print, printNote } from '../output';
import { CONFIG_CHANGED, projectRoot } from '../project';
import { colours } from '../report/print-report';
import { buildReport } from '../report/report';
import { checkRunArguments, fileAt, select } from '../selection';
import { explainingWait } from '../waiting';
import { withWatchers } from '../watchers';

const LaunchArguments = v.object({
  file: v.string(),
  test: v.optional(v.string()),
  line: v.optional(v.union([v.number(), v.string()])),
  cwd: v.optional(v.string()),
});

export async function explain(parsed: ParsedArguments): Promise<number> {
  const explanation = await endingInCi(() => explanationOf(parsed));
  const { result, failure, warnings } = explanation;
  print(
    parsed.options.json
      ? JSON.stringify({
          ...(await buildReport([result])),
          ...explanationJson(explanation),
          warnings: ifAny(warnings),
        })
      : explanationText(explanation, process.cwd(), colours),
  );
  return failure ? 1 : 0;
}

export async function explanationOf(parsed: ParsedArguments): Promise<Explanation> {
  const change = changeSince(projectRoot(), parsed.options.since);
  const explanation = await withRequest(parsed, (jest, request) => explainTest(jest, request, change));
  explanation.warnings.forEach(printNote);
  if (!explanation.failure && parsed.options.test === undefined && parsed.options.line === undefined)
    printNote('No test of this file fails, so this is its first test. Choose another with --test or --line.');
  return explanation;
}

export function dap(): Promise<number> {
  const launch = async (given: unknown, signal: AbortSignal) => {
    if (!v.is(LaunchArguments, given))
      throw new TetherError(
        'The launch configuration needs a test file as "file", and may have a "test" or a "line".',
      );
    const { file, test, line, cwd = '.' } = given;
    const operands = [resolve(cwd, file)];
    process.chdir(cwd);
    const parsed = { operands, options: { test, line: line?.toString() } };
    return endingInCi(() => withRequest(parsed, (jest, request) => recordTest(jest, request, signal)));
  };
  return new Promise((done) => {
    const adapter = new RecordingAdapter(launch, () => {
      process.stdin.destroy();
      done(0);
    });
    adapter.start(process.stdin, process.stdout);
    process.stdin.once('end', () => adapter.shutdown());
  });
}

/** Calls `use` with the Jest of the test file, which is started in the background if none is watching. */
function withRequest<Outcome>(
  parsed: ParsedArguments,
  use: (jest: JestProcess, request: RecordRequest) => Promise<Outcome>,
): Promise<Outcome> {
  const [operand] = parsed.operands;
  if (operand === undefined) throw badArguments('"explain" takes a test FILE.');
  checkRunArguments(parsed);
  const paths = [fileAt(operand)];
  return withWatchers({ paths, start: true, byPackage: true }, async (client, plan) => {
    const [[jest, [selection] = []] = []] = await select(client, plan, paths, parsed.options);
    if (!jest) throw new Error('No Jest was selected.');
    if (jest.status.configChanged) printNote(CONFIG_CHANGED);
    const { file = paths[0] ?? '', project, include } = selection ?? {};
    const outcome = use(jest, { file, project, include, timeoutMs: plan.timeoutMs });
    return explainingWait(outcome, () => [jest]).catch(async (error: TetherError) => {
      const isUnknown = error.code === 'no-match' && !error.message.includes('is skipped');
      throw (isUnknown && (await explainNoMatch(client, plan, [{ file }], parsed.options))) || error;
    });
  });
}
