#!/usr/bin/env node
import { version } from '../package.json';
import { TetherError } from '../protocol/tether-error';
import { type CommandName, HELP, type Invocation, readArguments } from './arguments';
import { events, results, status } from './inspect';
import { print } from './output';
import { lines, reach } from './reach';
import { cancel, key, run } from './run';
import { runUnsaved, value } from './unsaved';

/** Each returns its exit code. */
const COMMANDS: Record<CommandName, (invocation: Invocation) => Promise<number>> = {
  status,
  results,
  run: (invocation) => (invocation.options.unsaved ? runUnsaved : run)(invocation),
  value,
  reach,
  lines,
  key,
  cancel,
  events,
  init: async (invocation) => (await import('./init')).init(invocation),
  doctor: async (invocation) => (await import('./doctor')).doctor(invocation),
};

async function main(args: string[]): Promise<number> {
  const { command, ...invocation } = readArguments(args);
  if (command !== 'help' && command !== 'version') return COMMANDS[command](invocation);
  print(command === 'help' ? HELP : version);
  return 0;
}

function fail(error: unknown): number {
  const { message, code } =
    error instanceof TetherError ? error : { message: String((error as Error).stack), code: 'bug' };
  process.stderr.write(`jest-tether: ${message}\n`);
  if (process.argv.includes('--json')) print(JSON.stringify({ error: { code, message } }));
  return 2;
}

// A reader that has seen enough, such as `head`, closes the pipe.
process.stdout.on('error', () => process.exit());

void main(process.argv.slice(2))
  .catch(fail)
  .then((code) => (process.exitCode = code));
