/** The connection to the editor on stdin and stdout. It enforces the protocol's life cycle, which the library does not. */
import { writeSync } from 'node:fs';
import {
  type Connection,
  createConnection,
  ErrorCodes,
  Message,
  MessageType,
  type ResponseMessage,
  StreamMessageWriter,
} from 'vscode-languageserver/node';
import { StrictMessageReader } from './message-reader';

type Stage = 'new' | 'running' | 'shut-down';

/** The JSON members that hold the user's own values, in which `null` has a meaning and must be kept. */
const USER_VALUES = ['settings', 'initializationOptions'];

/** Some editors send `null` for every optional member that they leave out. */
function withoutNulls(value: unknown): unknown {
  if (Array.isArray(value)) return value.map(withoutNulls);
  if (typeof value !== 'object' || value === null) return value;
  const members = Object.entries(value).filter(([, member]) => member !== null);
  return Object.fromEntries(
    members.map(([name, member]) => [name, USER_VALUES.includes(name) ? member : withoutNulls(member)]),
  );
}

function refusalOf(method: string, stage: Stage): ResponseMessage['error'] {
  const refusal = (code: number, reason: string) => ({
    code,
    message: `${method} is refused, because ${reason}.`,
  });
  if (stage === 'shut-down') return refusal(ErrorCodes.InvalidRequest, 'the server has shut down');
  if (stage === 'new' && method !== 'initialize')
    return refusal(ErrorCodes.ServerNotInitialized, 'the editor has not sent initialize yet');
  if (stage === 'running' && method === 'initialize')
    return refusal(ErrorCodes.InvalidRequest, 'the server is initialized already');
  return undefined;
}

export function connectToEditor(): Connection {
  const reader = new StrictMessageReader(process.stdin);
  const writer = new StreamMessageWriter(process.stdout);
  const send = (message: object) => writer.write({ jsonrpc: '2.0', ...message }).catch(() => undefined);
  let stage: Stage = 'new';

  function handleMessage(message: Message, dispatch: (message: Message) => void): void {
    const isRequest = Message.isRequest(message);
    if (!isRequest && !Message.isNotification(message)) return dispatch(message);
    const { method, params } = message;
    const error = method === 'exit' ? undefined : refusalOf(method, stage);
    if (error) return void (isRequest && send({ id: message.id, error }));
    if (method === 'initialize') stage = 'running';
    if (method === 'shutdown') stage = 'shut-down';
    const given = withoutNulls(params) ?? undefined;
    dispatch({
      ...message,
      params: method === 'initialize' ? { capabilities: {}, ...given } : given,
    } as Message);
  }

  // After a bad header, the start of the next message is unknown. Guessing could lose an edit, after which every result
  // would be for the wrong text. So the server exits, and the editor can start it again.
  reader.onError((error) => {
    if (error instanceof SyntaxError) {
      const message = `A message from the editor is not JSON: ${error.message}`;
      return void send({ id: null, error: { code: ErrorCodes.ParseError, message } });
    }
    const message = `jest-tether has stopped, because the editor sent a malformed header: ${error.message}. Restart the language server.`;
    void send({ method: 'window/showMessage', params: { type: MessageType.Error, message } }).then(() => {
      try {
        writeSync(process.stderr.fd, `${message}\n`);
      } finally {
        process.exit(1);
      }
    });
  });
  for (const event of ['end', 'close'])
    process.stdin.on(event, () => process.exit(stage === 'shut-down' ? 0 : 1));
  return createConnection(reader, writer, { messageStrategy: { handleMessage } });
}
