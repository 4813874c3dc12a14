/** The command `mcp`, a server of the Model Context Protocol on stdin and stdout. */
import { McpServer } from '@modelcontextprotocol/sdk/server/mcp.js';
import { StdioServerTransport } from '@modelcontextprotocol/sdk/server/stdio.js';
import type { RequestHandlerExtra } from '@modelcontextprotocol/sdk/shared/protocol.js';
import type { ServerNotification, ServerRequest } from '@modelcontextprotocol/sdk/types.js';
import { version } from '../../package.json';
import { messageOf, type TetherError } from '../../protocol/tether-error';
import { endingNewBackground } from '../background/background-client';
import { callers } from '../caller';
import { projectRoot } from '../project';
import { type Answer, answerOf, errorAnswer } from './answers';
import { type Tool, TOOLS } from './tools';

/** Some clients give up on a call that stays silent, so the last progress is repeated this often. */
const PROGRESS_INTERVAL_MS = 2000;

type Call = RequestHandlerExtra<ServerRequest, ServerNotification>;

export function mcp(): Promise<number> {
  // The tools take and give paths from the project's root, wherever in the project the client has started us.
  process.chdir(projectRoot());
  const server = new McpServer({ name: 'jest-tether', version });
  const pending = new Set<Promise<unknown>>();
  for (const [name, tool] of Object.entries(TOOLS))
    server.registerTool(name, { description: tool.description, inputSchema: tool.input }, (input, call) => {
      const answer = answerCall(tool, input, call);
      pending.add(answer);
      return answer.finally(() => pending.delete(answer));
    });
  const serve = async () => {
    await server.connect(new StdioServerTransport());
    await new Promise((left) => {
      process.stdin.once('end', left).once('close', left);
      for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP']) process.once(signal, left);
    });
    // Closing aborts the calls that are under way.
    await server.close();
    process.stdin.destroy();
    await Promise.all(pending);
    return 0;
  };
  return endingNewBackground(projectRoot(), serve, { ownerPid: process.pid });
}

async function answerCall(tool: Tool, input: { offset?: unknown }, call: Call): Promise<Answer> {
  const notes: string[] = [];
  const progressToken = call._meta?.progressToken;
  let [progress, message] = [0, 'Waiting for Jest'];
  const onProgress = (text = message) => {
    message = text;
    if (progressToken === undefined || call.signal.aborted) return;
    const params = { progressToken, progress: ++progress, message };
    call.sendNotification({ method: 'notifications/progress', params }).catch(() => undefined);
  };
  const timer = setInterval(onProgress, PROGRESS_INTERVAL_MS);
  const onNote = (text: string) => void notes.push(text);
  try {
    const draft = await callers.run({ signal: call.signal, onNote, onProgress }, () =>
      tool.run(input as never),
    );
    return answerOf(draft, notes, Number(input.offset ?? 0));
  } catch (error) {
    return errorAnswer((error as Partial<TetherError>).code ?? 'bug', messageOf(error));
  } finally {
    clearInterval(timer);
  }
}
