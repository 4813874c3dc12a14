/** The commands that run nothing. */
import type { TetherClient } from '../client/tether-client';
import type { Invocation } from './arguments';
import { CONFIG_CHANGED, createClient, noJest, withClient } from './connect';
import { print } from './output';

export const status = ({ options }: Invocation): Promise<number> =>
  withClient((client) => printStatus(client, options.json));

/** Returns the exit code. */
export function printStatus(client: TetherClient, asJson?: boolean): number {
  const processes = client.processes.map(({ info, running, status }) => {
    const { pid, rootDir, jestVersion, watching, background } = info;
    const { capabilities, mode, configChanged, stuck } = status;
    const output = background?.output;
    return { pid, rootDir, jestVersion, watching, running, capabilities, mode, configChanged, stuck, output };
  });
  const lines = processes.flatMap((jest) => {
    const kind = jest.output ? 'in the background' : jest.watching ? 'watching' : 'one-off';
    const warning = jest.stuck ?? (jest.configChanged && !jest.output && CONFIG_CHANGED);
    return [
      `pid ${jest.pid}  Jest ${jest.jestVersion}  ${kind}, ${jest.running ? 'running' : 'idle'}  ${jest.rootDir}`,
      ...(jest.output ? [`Its output is in ${jest.output}`] : []),
      ...(warning ? [warning] : []),
    ];
  });
  print(asJson ? JSON.stringify({ processes }) : lines.join('\n') || noJest().message);
  return 0;
}

/** Goes on until it is interrupted, across restarts of Jest. */
export async function events(): Promise<number> {
  const client = createClient();
  client.on('event', (event, jest) => print(JSON.stringify({ ...event, pid: jest.info.pid })));
  const interrupted = new Promise((stop) => process.once('SIGINT', stop).once('SIGTERM', stop));
  await client.start();
  await interrupted;
  client.close();
  return 0;
}
