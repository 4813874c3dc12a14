import type { ParsedArguments } from './arguments';
import { Background } from './background/background';
import { withClient } from './connect';
import { print } from './output';
import { projectRoot } from './project';
import { printStatus } from './status';
import { otherBackgrounds, withWatchers } from './watchers';

export const start = ({ options }: ParsedArguments): Promise<number> =>
  withWatchers({ start: true }, (client) => printStatus(client.processes, options.json));

export async function stop({ options }: ParsedArguments): Promise<number> {
  const stopped = await withClient((client) =>
    Promise.all([...otherBackgrounds(client), new Background(projectRoot())].map((each) => each.stop())),
  );
  if (options.json) return withClient((client) => printStatus(client.processes, true));
  print(stopped.includes(true) ? 'Stopped.' : 'No background Jest is running.');
  return 0;
}
