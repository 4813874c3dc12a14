import { pathToFileURL } from 'node:url';
import type { Running } from './project';

/** Greets a `jest-tether lsp` as the least of editors would. Returns the function that sends it a notification. */
export function greetServer({ child }: Running, root: string, initializationOptions = {}) {
  const send = (message: object) => {
    const json = JSON.stringify({ jsonrpc: '2.0', ...message });
    child.stdin!.write(`Content-Length: ${Buffer.byteLength(json)}\r\n\r\n${json}`);
  };
  const params = { rootUri: pathToFileURL(root).href, capabilities: {}, initializationOptions };
  send({ id: 1, method: 'initialize', params });
  send({ method: 'initialized', params: {} });
  return (method: string, params: object) => send({ method, params });
}
