/**
 * Asks a Jest for its state with a plain HTTP request. That costs far less than a WebSocket connection, on which Jest
 * would send all its results.
 */
import { connect } from 'node:net';
import * as v from 'valibot';
import { watchMode } from '../protocol/watch-mode';

const SILENT_JEST_MS = 2000;

const text = v.string();
const Summary = v.object({
  hello: v.object({
    pid: v.number(),
    rootDir: text,
    jestVersion: text,
    watching: v.boolean(),
    start: v.optional(v.object({ configFile: v.optional(text) })),
    background: v.optional(v.object({ rootDir: text, output: text })),
  }),
  status: v.object({
    capabilities: v.array(text),
    mode: v.optional(watchMode),
    configChanged: v.optional(v.boolean()),
    stuck: v.optional(text),
  }),
  // There may be thousands of files, so their paths get one simple check instead of a schema each.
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
  activity: v.optional(text),
});

/** Fetches the summary from the socket at `path`. Rejects if that Jest is silent, dead, or too old to answer. */
export async function summaryAt(path: string): Promise<v.InferOutput<typeof Summary>> {
  const response = await new Promise<string>((resolve, reject) => {
    let received = '';
    const socket = connect(path).setEncoding('utf8').on('error', reject);
    socket.on('data', (chunk: string) => (received += chunk)).on('close', () => resolve(received));
    socket.setTimeout(SILENT_JEST_MS, () => socket.destroy()).write('GET /status HTTP/1.0\r\n\r\n');
  });
  return v.parse(Summary, JSON.parse(response.slice(response.indexOf('\r\n\r\n'))));
}
