#!/usr/bin/env node
import { STORE_VARIABLE, storeFolderOf } from '../common/store-folder';
import { version } from '../package.json';
import type { TetherError } from '../protocol/tether-error';
import { HELP, readArguments } from './arguments';
import { status } from './commands/status';
import { print, printNote } from './output';

/** Returns the exit code. */
async function main(args: string[]): Promise<number> {
  const { command, ...parsed } = readArguments(args);
  // Each Jest starts in its own package, where a relative path would name another folder.
  if (process.env[STORE_VARIABLE]) process.env[STORE_VARIABLE] = storeFolderOf(process.cwd()) ?? 'off';
  switch (command) {
    case 'help':
    case 'version':
      print(command === 'help' ? HELP : version);
      return 0;
    case 'status':
      return status(parsed, async () => (await import('./commands/connected')).connectedProcesses());
    case 'init':
      return (await import('./commands/init')).init(parsed);
    case 'doctor':
      return (await import('./commands/doctor')).doctor(parsed);
    case 'explain':
    case 'dap':
      return (await import('./commands/explain'))[command](parsed);
    case 'mcp':
      return (await import('./mcp/server')).mcp();
    case 'lsp':
      return (await import('../servers/lsp/server')).serve();
    default:
      return (await import('./commands/connected'))[command](parsed);
  }
}

function fail(error: unknown): number {
  // Each bundle of the command line has its own copy of the TetherError class, so `instanceof` would not work.
  const isTetherError = (error as Error | undefined)?.name === 'TetherError';
  const { message, code } = isTetherError
    ? (error as TetherError)
    : { message: String((error as Error).stack), code: 'bug' };
  printNote(message);
  if (process.argv.includes('--json')) print(JSON.stringify({ error: { code, message } }));
  return 2;
}

/** The default exit code. A command may exit with another code only if it has finished and delivered its output. */
const NOT_DONE = 2;
const args = process.argv.slice(2);
let hasLostOutput = false;

process.stdout.on('error', ({ code, message }: NodeJS.ErrnoException) => {
  // A reader that has seen enough, such as `head`, closes the pipe. That is the normal way for `events` and `lsp` to
  // end, because their output is endless.
  if (code === 'EPIPE')
    process.exit(['events', 'lsp'].includes(args.find((arg) => !arg.startsWith('-')) ?? '') ? 0 : NOT_DONE);
  printNote(`The output could not be written: ${message}. Send it to another place.`);
  process.exit(NOT_DONE);
});
process.stderr.on('error', () => {
  hasLostOutput = true;
  if (process.exitCode === 0) process.exitCode = NOT_DONE;
});
// Node's own exit code for a crash is 1, which would read as a failed test.
process.on('uncaughtException', (error) => process.exit(fail(error)));

process.exitCode = NOT_DONE;
void main(args)
  .catch(fail)
  .then((code) => (process.exitCode = code === 0 && hasLostOutput ? NOT_DONE : code));
