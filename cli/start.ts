import type { Invocation } from './arguments';
import { withClient } from './connect';
import { print } from './output';
import { printStatus } from './status';
import { backgroundsOf, withWatchers } from './watchers';

export const start = ({ options }: Invocation): Promise<number> =>
  withWatchers({ start: true }, (client) => printStatus(client.processes, options.json));

export async function stop({ options }: Invocation): Promise<number> {
  const stopped = await withClient((client) => Promise.all(backgroundsOf(client).map((each) => each.stop())));
  if (options.json) return withClient((client) => printStatus(client.processes, true));
  print(stopped.includes(true) ? 'Stopped.' : 'No background Jest is running.');
  return 0;
}
