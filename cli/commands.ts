/** The commands that need a client. They are a bundle of their own, which `status` and `--help` do without. */
import type { JestProcess } from '../client/jest-process';
import type { ParsedArguments } from './arguments';
import { refuseIfAnySilent, withClient } from './connect';
import { runSaved } from './run';
import { runUnsaved } from './unsaved';

export { events } from './events';
export { lines, reach } from './reach';
export { results } from './results';
export { cancel, key } from './run';
export { start, stop } from './start';
export { value } from './unsaved';
export { why } from './why';

export const run = (parsed: ParsedArguments): Promise<number> =>
  (parsed.options.unsaved ? runUnsaved : runSaved)(parsed);

export const connectedProcesses = (): Promise<JestProcess[]> =>
  withClient((client) => {
    refuseIfAnySilent(client);
    return client.processes;
  });
