/**
 * The entry point of the parser's worker thread. It is a separate bundle, so that neither loading Babel nor parsing a
 * long file blocks the editor.
 */
import { parentPort } from 'node:worker_threads';
import { parseOutline } from '../outline/parse';

parentPort?.on('message', ({ text, file }: { text: string; file: string }) => {
  parentPort?.postMessage(parseOutline(text, file));
});
