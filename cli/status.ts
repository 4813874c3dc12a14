/**
 * `status` is called before many other commands, so it asks each Jest with a plain request. Loading a WebSocket and
 * taking in every result would cost several times as much.
 */
import { connect } from 'node:net';
import * as v from 'valibot';
import { isOfProject } from '../client/nested-projects';
import type { JestHello, StatusEvent } from '../protocol/messages';
import { overlap } from '../protocol/paths';
import { SocketFolder } from '../protocol/socket-folder';
import { watchMode } from '../protocol/watch-mode';
import type { ParsedArguments } from './arguments';
import { print } from './output';
import { CONFIG_CHANGED, noJest, projectRoot } from './project';

const SILENT_JEST_MS = 2000;

const text = v.string();
const Summary = v.object({
  hello: v.object({
    pid: v.number(),
    rootDir: text,
    jestVersion: text,
    watching: v.boolean(),
    background: v.optional(v.object({ rootDir: text, output: text })),
  }),
  status: v.object({
    capabilities: v.array(text),
    mode: v.optional(watchMode),
    configChanged: v.optional(v.boolean()),
    stuck: v.optional(text),
  }),
  // There may be thousands.
  files: v.optional(
    v.object({
      projects: v.array(
        v.object({
          rootDir: text,
          files: v.custom<string[]>(
            (all) => Array.isArray(all) && all.every((each) => typeof each === 'string'),
          ),
        }),
      ),
    }),
  ),
  running: v.boolean(),
});

interface ListedJest {
  info: Pick<JestHello, 'pid' | 'rootDir' | 'jestVersion' | 'watching' | 'background'>;
  status: Omit<StatusEvent, 'type'>;
  running: boolean;
}

export async function status(
  { options }: ParsedArguments,
  byClient: () => Promise<ListedJest[]>,
): Promise<number> {
  return printStatus(await askEach().catch(byClient), options.json);
}

/** Rejects wherever a full client has more to do or to say: for an older Jest, a dead one, or a bad socket folder. */
async function askEach(): Promise<ListedJest[]> {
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
    .map(({ hello, status, running }) => ({ info: hello, status, running }));
}

async function summaryAt(path: string): Promise<v.InferOutput<typeof Summary>> {
  const response = await new Promise<string>((resolve, reject) => {
    let received = '';
    const socket = connect(path).setEncoding('utf8').on('error', reject);
    socket.on('data', (chunk: string) => (received += chunk)).on('close', () => resolve(received));
    socket.setTimeout(SILENT_JEST_MS, () => socket.destroy()).write('GET /status HTTP/1.0\r\n\r\n');
  });
  return v.parse(Summary, JSON.parse(response.slice(response.indexOf('\r\n\r\n'))));
}

/** Returns the exit code. */
export function printStatus(all: ListedJest[], asJson?: boolean): number {
  const processes = all.map(({ info, running, status }) => {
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
