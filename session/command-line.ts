import { resolve } from 'node:path';
import { parseArgs } from 'node:util';
import type { JestHello } from '../protocol/messages';

/** What this process's command line shows. A wrapper that calls Jest's API may have passed other arguments. */
export function howJestWasStarted(): NonNullable<JestHello['start']> {
  const args = process.argv.slice(2);
  const options = { config: { type: 'string', short: 'c' } } as const;
  const { config } = parseArgs({ args, strict: false, options }).values;
  // The flag may also hold a whole config as JSON, and Jest accepts `-c=FILE`.
  const namesFile = typeof config === 'string' && !config.startsWith('{');
  return { cwd: process.cwd(), args, configFile: namesFile ? resolve(config.replace(/^=/, '')) : undefined };
}
