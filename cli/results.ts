import type { ParsedArguments } from './arguments';
import { withClient } from './connect';
import { printReport } from './print-report';
import { noJest } from './project';
import { buildReport } from './report';
import { warnOfOtherEnvironment } from './watchers';

export const results = ({ options }: ParsedArguments): Promise<number> =>
  withClient(async (client) => {
    const { processes, model } = client;
    if (processes.length === 0) throw noJest();
    await warnOfOtherEnvironment(client);
    await printReport(await buildReport(model.files().flatMap((ref) => model.get(ref) ?? [])), options.json);
    return 0;
  });
