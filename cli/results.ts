import { isComplete } from '../protocol/results';
import type { ParsedArguments } from './arguments';
import { refuseIfAnySilent, withClient } from './connect';
import { ifAny, printNote } from './output';
import { printReport } from './print-report';
import { noJest } from './project';
import { buildReport } from './report';
import { packagesWithoutJest, judgeInThisEnvironment } from './watchers';

export const results = ({ options }: ParsedArguments): Promise<number> =>
  withClient(async (client) => {
    const { processes, model } = client;
    refuseIfAnySilent(client);
    if (processes.length === 0) throw noJest();
    await judgeInThisEnvironment(client);
    const report = await buildReport(model.files().flatMap((ref) => model.get(ref) ?? []));
    const incomplete = model
      .files()
      .filter(
        (ref) => !isComplete(model.get(ref)) && !processes.some((jest) => jest.filteredOut.has(ref.file)),
      );
    const warnings = await packagesWithoutJest(client, 'Their results are not known.');
    warnings.forEach(printNote);
    await printReport({ ...report, incomplete: ifAny(incomplete), warnings: ifAny(warnings) }, options.json);
    return 0;
  });
