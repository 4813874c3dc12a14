import type { ParsedArguments } from './arguments';
import { Background } from './background/background';
import { withClient } from './connect';
import { print } from './output';
import { projectRoot } from './project';
import { printStatus } from './status';
import { gapOf, otherBackgrounds, withWatchers } from './watchers';

export const start = ({ options }: ParsedArguments): Promise<number> =>
  withWatchers({ start: true, byPackage: true }, (client, plan) => {
    const gap = gapOf(plan);
    if (gap) throw gap;
    return printStatus(client.processes, options.json);
  });

export async function stop({ options }: ParsedArguments): Promise<number> {
  // This project's own comes first: a Jest that hangs would keep the client waiting.
  const stopped = [
    await new Background(projectRoot()).stop(),
    ...(await withClient((client) => Promise.all(otherBackgrounds(client).map((each) => each.stop())))),
  ];
  if (options.json) return withClient((client) => printStatus(client.processes, true));
  print(stopped.includes(true) ? 'Stopped.' : 'No background Jest is running.');
  return 0;
}
