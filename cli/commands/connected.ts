/** The commands that need a TetherClient. They form a separate bundle, so `status` and `--help` need not load them. */
import type { JestProcess } from '../../client/jest-process';
import { isComplete } from '../../protocol/results';
import { TetherError } from '../../protocol/tether-error';
import type { ParsedArguments } from '../arguments';
import { Background } from '../background/background-client';
import { createClient, refuseIfAnySilent, withClient } from '../connect';
import { fileFilterOf } from '../operands';
import { ifAny, print, printNote } from '../output';
import { noJest, projectRoot } from '../project';
import { printReport } from '../report/print-report';
import { buildReport, timesOf } from '../report/report';
import {
  errorForUnplannedTests,
  applyShellVariables,
  otherBackgrounds,
  warningsOfMissingJests,
  withWatchers,
} from '../watchers';
import { runSaved } from './run';
import { printStatus } from './status';
import { runUnsaved } from './unsaved';

export const start = ({ options }: ParsedArguments): Promise<number> =>
  withWatchers({ start: true, byPackage: true }, (client, plan) => {
    const gap = errorForUnplannedTests(plan);
    if (gap) throw gap;
    return printStatus(client.processes, options.json);
  });

export async function stop({ options }: ParsedArguments): Promise<number> {
  // This project's own background process is stopped first, because a Jest that hangs would keep the client waiting.
  const stopped = [
    await new Background(projectRoot()).stop(),
    ...(await withClient((client) => Promise.all(otherBackgrounds(client).map((each) => each.stop())))),
  ];
  if (options.json) return withClient((client) => printStatus(client.processes, true));
  print(stopped.includes(true) ? 'Stopped.' : 'No background Jest is running.');
  return 0;
}

export const results = ({ operands, options }: ParsedArguments): Promise<number> =>
  withClient(async (client) => {
    const { processes, model } = client;
    refuseIfAnySilent(client);
    if (processes.length === 0) throw noJest();
    if (processes.some((jest) => jest.info.owner !== undefined && !jest.can('commands')))
      throw new TetherError(
        'A Jest of this project is still starting, so its tests are not known. Try again.',
        'no-answer',
      );
    await applyShellVariables(client);
    const isChosen = await fileFilterOf(client, operands);
    const refs = model.files().filter(({ file }) => isChosen(file));
    const known = refs.flatMap((ref) => model.get(ref) ?? []);
    // The text's totals count all tests, so there the others are only left out of the list.
    const onlyFailed = options.failed && options.json;
    const report = await buildReport(known, (_, { status }) => !onlyFailed || status === 'failed');
    const incomplete = refs.filter(
      (ref) => !isComplete(model.get(ref)) && !processes.some((jest) => jest.filteredOut.has(ref.file)),
    );
    const warnings = await warningsOfMissingJests(client, 'Their results are not known.');
    warnings.forEach(printNote);
    await printReport(
      { ...report, files: timesOf(known), incomplete: ifAny(incomplete), warnings: ifAny(warnings) },
      { json: options.json, quiet: options.failed },
    );
    return 0;
  });

/** Prints protocol events until the command is interrupted, even across restarts of Jest. */
export async function events(): Promise<number> {
  const client = createClient();
  client.on('event', (event, jest) => print(JSON.stringify({ ...event, pid: jest.info.pid })));
  const interrupted = new Promise((stop) => process.once('SIGINT', stop).once('SIGTERM', stop));
  await client.start();
  await interrupted;
  client.close();
  return 0;
}

export { check } from './check';
export { lines, reach } from './reach';
export { cancel, key } from './run';
export { store } from './store';
export { value } from './values';
export { why } from './why';

export const run = (parsed: ParsedArguments): Promise<number> =>
  (parsed.options.unsaved ? runUnsaved : runSaved)(parsed);

export const connectedProcesses = (): Promise<JestProcess[]> =>
  withClient((client) => {
    refuseIfAnySilent(client);
    return client.processes;
  });
