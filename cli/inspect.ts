/** The commands that run nothing. */
import type { Invocation } from './arguments';
import { CONFIG_CHANGED, createClient, noJest, withClient } from './connect';
import { print, printReport } from './output';
import { buildReport } from './report';

export const status = ({ options }: Invocation): Promise<number> =>
  withClient((client) => {
    const processes = client.processes.map(
      ({ info: { pid, rootDir, jestVersion, watching }, running, status }) => {
        const { capabilities, mode, configChanged, stuck } = status;
        return { pid, rootDir, jestVersion, watching, running, capabilities, mode, configChanged, stuck };
      },
    );
    const lines = processes.map((jest) => {
      const state = `${jest.watching ? 'watching' : 'one-off'}, ${jest.running ? 'running' : 'idle'}`;
      const warning = jest.stuck ?? (jest.configChanged && CONFIG_CHANGED);
      return `pid ${jest.pid}  Jest ${jest.jestVersion}  ${state}  ${jest.rootDir}${warning ? `\n${warning}` : ''}`;
    });
    print(options.json ? JSON.stringify({ processes }) : lines.join('\n') || noJest().message);
    return 0;
  });

export const results = ({ options }: Invocation): Promise<number> =>
  withClient(async ({ processes, model }) => {
    if (processes.length === 0) throw noJest();
    printReport(await buildReport(model.files().flatMap((ref) => model.get(ref) ?? [])), options.json);
    return 0;
  });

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
