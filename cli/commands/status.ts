import { relative } from 'node:path';
import { isOfProject } from '../../client/nested-projects';
import { withoutControls } from '../../common/text';
import type { JestHello, StatusEvent } from '../../protocol/messages';
import { overlap } from '../../protocol/paths';
import { SocketFolder } from '../../protocol/socket-folder';
import type { ParsedArguments } from '../arguments';
import { summaryAt } from '../jest-summary';
import { print } from '../output';
import { CONFIG_CHANGED, noJest, projectRoot } from '../project';

interface ListedJest {
  info: Pick<JestHello, 'pid' | 'rootDir' | 'jestVersion' | 'watching' | 'background'> & {
    start?: { configFile?: string };
  };
  status: Omit<StatusEvent, 'type'>;
  running: boolean;
  activity?: string;
}

export async function status(
  { options }: ParsedArguments,
  listWithClient: () => Promise<ListedJest[]>,
): Promise<number> {
  return printStatus(await fetchSummaries().catch(listWithClient), options.json);
}

/**
 * Asks each Jest of the project for its summary, without a full client. Rejects whenever a full client could do or say
 * more: for an older Jest, a dead one, or a bad socket folder.
 */
async function fetchSummaries(): Promise<ListedJest[]> {
  const [folder, root] = [new SocketFolder(), projectRoot()];
  const cards = folder
    .cards()
    .filter(
      ({ name, roots }) => name.startsWith('jest') && (roots?.some((each) => overlap(each, root)) ?? true),
    );
  const summaries = await Promise.all(cards.map(({ name }) => summaryAt(folder.socketOf(name))));
  return summaries
    .filter(
      ({ hello: { rootDir }, files }) =>
        overlap(root, rootDir) && isOfProject(root, rootDir, files?.projects),
    )
    .map(({ hello, status, running, activity }) => ({ info: hello, status, running, activity }));
}

/** Prints the list of Jest processes, and returns the exit code. */
export function printStatus(all: ListedJest[], asJson?: boolean): number {
  const processes = all.map(({ info, running, activity, status }) => {
    const { pid, rootDir, jestVersion, watching, background } = info;
    const { capabilities, mode, configChanged, stuck } = status;
    const output = background?.output;
    const config = info.start?.configFile;
    return {
      pid,
      rootDir,
      config,
      jestVersion,
      watching,
      running,
      activity,
      capabilities,
      mode,
      configChanged,
      stuck,
      output,
    };
  });
  const lines = processes.flatMap((jest) => {
    const kind = jest.output ? 'in the background' : jest.watching ? 'watching' : 'one-off';
    const config = jest.config ? `  --config ${relative(process.cwd(), jest.config)}` : '';
    const warning = jest.stuck ?? (jest.configChanged && !jest.output && CONFIG_CHANGED);
    return [
      `pid ${jest.pid}  Jest ${jest.jestVersion}  ${kind}, ${jest.running ? 'running' : 'idle'}  ${jest.rootDir}${config}`,
      ...(jest.activity ? [`It is busy with ${withoutControls(jest.activity)}.`] : []),
      ...(jest.output ? [`Its output is in ${jest.output}`] : []),
      ...(warning ? [warning] : []),
    ];
  });
  print(asJson ? JSON.stringify({ processes }) : lines.join('\n') || noJest().message);
  return 0;
}
