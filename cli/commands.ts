/** The commands that need a client. They are a bundle of their own, which `status` and `--help` do without. */
import type { JestProcess } from '../client/jest-process';
import type { Invocation } from './arguments';
import { withClient } from './connect';
import { run as runSaved } from './run';
import { runUnsaved } from './unsaved';

export { events } from './events';
export { lines, reach } from './reach';
export { results } from './results';
export { cancel, key } from './run';
export { start, stop } from './start';
export { value } from './unsaved';

export const run = (invocation: Invocation): Promise<number> =>
  (invocation.options.unsaved ? runUnsaved : runSaved)(invocation);

export const connectedProcesses = (): Promise<JestProcess[]> => withClient(({ processes }) => processes);
