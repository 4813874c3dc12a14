/** The parser's own bundle and thread: neither loading Babel nor parsing a long file holds up the editor. */
import { parentPort } from 'node:worker_threads';
import { parseOutline } from '../outline/parse';

parentPort?.on('message', ({ text, file }: { text: string; file: string }) => {
  parentPort?.postMessage(parseOutline(text, file));
});
