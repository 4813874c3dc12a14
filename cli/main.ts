#!/usr/bin/env node
import { version } from '../package.json';
import type { TetherError } from '../protocol/tether-error';
import { HELP, readArguments } from './arguments';
import { print } from './output';
import { status } from './status';

/** Returns the exit code. */
async function main(args: string[]): Promise<number> {
  const { command, ...parsed } = readArguments(args);
  switch (command) {
    case 'help':
    case 'version':
      print(command === 'help' ? HELP : version);
      return 0;
    case 'status':
      return status(parsed, async () => (await import('./commands')).connectedProcesses());
    case 'init':
      return (await import('./init')).init(parsed);
    case 'doctor':
      return (await import('./doctor')).doctor(parsed);
    case 'lsp':
      return (await import('../lsp/server')).serve();
    default:
      return (await import('./commands'))[command](parsed);
  }
}

function fail(error: unknown): number {
  // Each of the command line's bundles has a class of its own.
  const isForPeople = (error as Error | undefined)?.name === 'TetherError';
  const { message, code } = isForPeople
    ? (error as TetherError)
    : { message: String((error as Error).stack), code: 'bug' };
  process.stderr.write(`jest-tether: ${message}\n`);
  if (process.argv.includes('--json')) print(JSON.stringify({ error: { code, message } }));
  return 2;
}

// A reader that has seen enough, such as `head`, closes the pipe.
process.stdout.on('error', () => process.exit());

void main(process.argv.slice(2))
  .catch(fail)
  .then((code) => (process.exitCode = code));
