/** The MCP tools. Each one does what a command of the command line does, and drafts a short answer. */
import { resolve } from 'node:path';
import * as z from 'zod';
import { counted, shortened } from '../../common/text';
import { summaryLineOf } from '../../features/check/editor/outcome';
import {
  changeOf,
  codeInOneLine,
  mutantsLineOf,
  passingTestsOf,
  survivorsOf,
} from '../../features/mutation/editor/mutant-text';
import { explanationJson, explanationText } from '../../features/trace/editor/explanation-text';
import type { Value } from '../../protocol/messages';
import type { Mutant } from '../../protocol/mutants';
import { isWithin, realPath } from '../../protocol/paths';
import { fullName } from '../../protocol/selection';
import { TetherError } from '../../protocol/tether-error';
import { checkOutcomeOf } from '../commands/check';
import { explanationOf } from '../commands/explain';
import { reportOfReach } from '../commands/reach';
import { reportOfRun } from '../commands/run';
import { valuesAtLine } from '../commands/values';
import { printNote } from '../output';
import { projectRoot } from '../project';
import { failuresOf, rangesOf, warningsOf } from '../report/print-check';
import { placeOf, totalsOf } from '../report/print-report';
import { hasFailed } from '../report/report';
import { fromCwd } from '../selection';
import { withWatchers } from '../watchers';
import { type Draft, failureItems, type Item } from './answers';

const MOST_STEPS_IN_STRUCTURE = 4;
const VALUE_LENGTH = 500;

const file = z.string().describe("A path, absolute or from the project's root.");
const line = z.number().int().min(1);
const test = z
  .string()
  .describe("A test's full name: the titles of its groups and its own, joined by one space.");
const offset = z.number().int().min(0).optional().describe('The offset that a cut answer has named.');

export interface Tool {
  description: string;
  input: z.ZodRawShape;
  run(input: never): Promise<Draft>;
}

const tool = <Shape extends z.ZodRawShape>(
  description: string,
  input: Shape,
  run: (input: z.infer<z.ZodObject<Shape>>) => Promise<Draft>,
): Tool => ({ description, input, run });

/** Returns the path unchanged. Throws if it leads out of the project, as it may through a link. */
function inProject(path: string): string {
  const root = projectRoot();
  if (isWithin(root, realPath(resolve(path)))) return path;
  throw new TetherError(`${path} is outside the project ${root}. Give a path within it.`, 'invalid');
}

function survivorItem(mutant: Mutant): Item {
  const { file, line, column } = mutant;
  const [original, replacement] = [mutant.original, mutant.replacement].map(codeInOneLine);
  const tests = passingTestsOf(mutant, process.cwd());
  return {
    list: 'survivors',
    text: `SURVIVED ${placeOf({ file, line, project: null })} changed ${changeOf(mutant)}. Still passed: ${tests}`,
    data: { file, line, column, original, replacement, tests },
  };
}

export const TOOLS: Record<string, Tool> = {
  check: tool(
    "Gives the verdict on the project's Jest tests as the files are now, and lists the changed lines that no test reaches. It runs only the test files that an edit concerns. Use it after each edit, in place of npm test.",
    {
      files: z
        .array(file)
        .optional()
        .describe('Keeps to the tests at these paths, and those that use these sources.'),
      since: z
        .string()
        .optional()
        .describe('The git ref that the change is compared with. The default is the default branch.'),
      mutate: z
        .boolean()
        .optional()
        .describe(
          'Also makes small changes to the changed lines, or to the sources among files, and lists those that no test notices. It takes longer.',
        ),
      max_mutants: z.number().int().min(1).optional().describe('Raises the limit of 500 mutants.'),
      offset,
    },
    async ({ files = [], since, mutate, max_mutants: most }) => {
      const { outcome, runErrors } = await checkOutcomeOf({
        operands: files.map(inProject),
        options: { since, mutate, 'max-mutants': most?.toString() },
      });
      const report = { ...(await failuresOf(outcome)), runErrors };
      const untested = rangesOf(outcome.untested);
      const ok = !hasFailed(report);
      const mutants = outcome.mutants && mutantsLineOf(outcome.mutants);
      const survivors = survivorsOf(outcome.mutants).map(survivorItem);
      const fields = {
        ok,
        ...outcome.counts,
        ran: outcome.ran.length,
        reused: outcome.reused.length,
        mutants,
      };
      const { warnings } = warningsOf(outcome, report);
      const places = untested.map((range) => ({
        list: 'untested',
        text: `${range.state === 'unreached' ? 'UNTESTED' : 'PARTLY TESTED'} ${placeOf({ ...range, project: null })}${range.endLine > range.line ? `-${range.endLine}` : ''}`,
        data: range,
      }));
      if (ok) {
        // A pass is one line, so its untested places are only counted in the text.
        const rest = [
          ...(mutants ? [`${mutants}.`] : []),
          ...(untested.length > 0
            ? [
                `The tests do not reach all of ${counted(untested.length, 'changed place')}, first ${places[0]?.text.replace(/^[A-Z ]+/, '')}.`,
              ]
            : []),
          ...warnings.slice(0, 1),
        ];
        const summary = [`${summaryLineOf(outcome)}${rest.length > 0 ? '.' : ''}`, ...rest]
          .join(' ')
          .replace(/\s+/g, ' ');
        return { items: [...survivors, ...places.map((place) => ({ ...place, text: '' }))], summary, fields };
      }
      warnings.forEach(printNote);
      return {
        items: [...failureItems(report), ...survivors, ...places],
        summary: [summaryLineOf(outcome), mutants ?? []].flat().join('. '),
        fields,
      };
    },
  ),

  run_tests: tool(
    'Runs the chosen Jest tests, even if nothing has changed, and reports their failures. It writes no snapshot unless update_snapshots is true.',
    {
      files: z
        .array(file)
        .optional()
        .describe(
          'Test files, folders, parts of paths, or sources for the tests that use them. The default is all tests.',
        ),
      test: test.optional(),
      pattern: z
        .string()
        .optional()
        .describe("A regular expression for the tests' full names, as with jest -t."),
      bail: z.boolean().optional().describe('Stops at the first failing test.'),
      update_snapshots: z
        .boolean()
        .optional()
        .describe('Accepts the snapshots of the chosen tests, and removes none.'),
      offset,
    },
    async ({ files = [], test, pattern, bail, update_snapshots: update }) => {
      const options = { start: true, test, testNamePattern: pattern, bail, update, ci: !update };
      const report = await reportOfRun({ operands: files.map(inProject), options });
      const count = (wanted: string) => report.tests.filter(({ status }) => status === wanted).length;
      const fields = {
        ok: !hasFailed(report),
        passed: count('passed'),
        failed: count('failed'),
        skipped: count('skipped'),
        todo: count('todo'),
      };
      return { items: failureItems(report), summary: totalsOf(report), fields };
    },
  ),

  explain_failure: tool(
    "Records one test step by step, and shows the changed lines that it ran, where it first differs from its run before the change, and its last steps with their values. Use it in place of adding console.log. By default it takes the file's first failing test.",
    {
      file: file.describe('The test file.'),
      test: test.optional(),
      line: line.optional().describe('The line of the test.'),
    },
    async ({ file, test, line }) => {
      const explanation = await explanationOf({
        operands: [inProject(file)],
        options: { test, line: line?.toString() },
      });
      const { steps, changedLines, ...rest } = explanationJson(explanation);
      const data = {
        ...rest,
        changedLines: changedLines.slice(0, MOST_STEPS_IN_STRUCTURE),
        lastSteps: steps.slice(-MOST_STEPS_IN_STRUCTURE),
      };
      const text = explanationText(explanation, process.cwd()).replace(/(?<=\S) {3,}/g, '  ');
      return {
        items: [{ list: 'explanations', text, data }],
        summary: '',
        fields: { ok: !explanation.failure },
      };
    },
  ),

  values_at_line: tool(
    'Reruns the tests that execute a line of a source or test file, and shows what the line read, declared, assigned or returned in each.',
    { file, line, test: test.optional(), offset },
    async ({ file, line, test }) => {
      const operands = [inProject(file), String(line)];
      await withWatchers({ start: true, byPackage: true }, () => undefined);
      const found = await valuesAtLine({ operands, options: { test } });
      const itemsOf = (list: string, all: Value[]) =>
        all.map(({ file, titles, name, text, failed }) => {
          const data = {
            file,
            test: shortened(fullName(titles), VALUE_LENGTH),
            name,
            text: shortened(text, VALUE_LENGTH),
            failed,
          };
          return {
            list,
            data,
            text: `${name} = ${data.text}  in ${fromCwd(file)} ${data.test}${failed ? ' (failed)' : ''}`,
          };
        });
      const items = [...itemsOf('values', found.values), ...itemsOf('operands', found.operands)];
      const failingFirst = items.toSorted((a, b) => Number(b.data.failed ?? 0) - Number(a.data.failed ?? 0));
      return {
        items: failingFirst,
        summary: items.length > 0 ? '' : `No test came to a value on line ${line} of ${file}.`,
        fields: {},
      };
    },
  ),

  tests_at_line: tool(
    'Lists the tests that execute a line of a source file, with their verdicts. It first runs the tests that use the file, if they have no current pass.',
    { file, line, offset },
    async ({ file, line }) => {
      const operands = [inProject(file), String(line)];
      await checkOutcomeOf({ operands: [file], options: {} });
      const { tests } = await reportOfReach(operands);
      const items = tests.map(({ file, project, line, titles, status, outdated }) => {
        const name = shortened(fullName(titles), VALUE_LENGTH);
        const text = `${status === 'failed' ? 'FAIL' : 'PASS'} ${placeOf({ file, project, line })} ${name}${outdated ? ' (outdated)' : ''}`;
        return { list: 'tests', text, data: { file, line, name, status, outdated } };
      });
      const summary = `${tests.length === 0 ? 'No test reaches' : `${counted(tests.length, 'test')} ${tests.length === 1 ? 'reaches' : 'reach'}`} line ${line} of ${file}.`;
      return {
        items: items.toSorted((a, b) => a.data.status.localeCompare(b.data.status)),
        summary,
        fields: { count: tests.length },
      };
    },
  ),
};
