/** The commands that run a text which is not the disk's. They leave the watcher's results as they were. */
import { text as readText } from 'node:stream/consumers';
import { fullName } from '../protocol/selection';
import { badArguments, type ParsedArguments } from './arguments';
import { watchersOf } from './connect';
import { execute } from './execute';
import { print, withoutControls } from './output';
import { reportAndExitCode } from './print-report';
import { fileAt, placeIn } from './reach';
import { buildReport } from './report';
import { fromCwd } from './selection';
import { withWatchers } from './watchers';

export async function runUnsaved({
  operands: [operand, ...more],
  options,
}: ParsedArguments): Promise<number> {
  const other = Object.keys(options).find((name) => !['unsaved', 'json', 'start'].includes(name));
  if (other) throw badArguments(`--unsaved cannot be combined with --${other}.`);
  if (operand === undefined || more.length > 0) throw badArguments('--unsaved needs exactly one FILE.');
  if (process.stdin.isTTY) throw badArguments("--unsaved reads the file's text from stdin: pipe it in.");
  const documents = [{ file: fileAt(operand), text: await readText(process.stdin), version: 1 }];
  return withWatchers({ operands: [operand], start: options.start }, async (client) => {
    const { results, runErrors } = await execute(
      client,
      watchersOf(client).map((jest) => [jest, { type: 'run-unsaved', documents }]),
    );
    return reportAndExitCode({ ...(await buildReport(results)), runErrors }, options.json, documents);
  });
}

export function value({ operands, options }: ParsedArguments): Promise<number> {
  const { file, line } = placeIn('value', operands);
  return withWatchers({ operands: [file] }, async (client) => {
    const { replies, runErrors = [] } = await execute(
      client,
      watchersOf(client).map((jest) => [jest, { type: 'value', file, line }]),
    );
    const values = replies.flatMap((reply) => reply.values ?? []);
    for (const note of [
      ...replies.flatMap(({ omitted, warnings = [] }) => [omitted ?? [], warnings].flat()),
      ...runErrors.map(({ message }) => message),
    ])
      process.stderr.write(`jest-tether: ${withoutControls(note)}\n`);
    const rows = values.flatMap((each, nth) => {
      const headingOf = ({ file, project, titles } = each) =>
        `${project ? `[${project}] ` : ''}${fromCwd(file)}  ${titles.length > 0 ? fullName(titles) : '(outside its tests)'}`;
      const isNew = nth === 0 || headingOf(values[nth - 1]) !== headingOf();
      return [
        ...(isNew ? [headingOf()] : []),
        `  ${each.name}${each.name === 'return' ? '' : ' ='} ${each.text}`,
      ];
    });
    const reported = values.map(({ file, project, titles, name, text }) => ({
      file,
      project: project ?? undefined,
      titles,
      name,
      text,
    }));
    print(
      options.json
        ? JSON.stringify({ values: reported })
        : withoutControls(rows.join('\n')) || `No test came to a value on line ${line} of ${fromCwd(file)}.`,
    );
    return runErrors.length > 0 ? 1 : 0;
  });
}
