#!/usr/bin/env node
import { version } from '../package.json';
import type { TetherError } from '../protocol/tether-error';
import { type CommandName, HELP, type Invocation, readArguments } from './arguments';
import { events, status } from './inspect';
import { print } from './output';

/** Each returns its exit code. A command loads only its own code, which keeps `status` near the start-up time of Node. */
const COMMANDS: Record<CommandName, (invocation: Invocation) => Promise<number>> = {
  status,
  events,
  results: async (invocation) => (await import('./results')).results(invocation),
  run: async (invocation) =>
    invocation.options.unsaved
      ? (await import('./unsaved')).runUnsaved(invocation)
      : (await import('./run')).run(invocation),
  value: async (invocation) => (await import('./unsaved')).value(invocation),
  reach: async (invocation) => (await import('./reach')).reach(invocation),
  lines: async (invocation) => (await import('./reach')).lines(invocation),
  key: async (invocation) => (await import('./run')).key(invocation),
  cancel: async (invocation) => (await import('./run')).cancel(invocation),
  start: async (invocation) => (await import('./start')).start(invocation),
  stop: async (invocation) => (await import('./start')).stop(invocation),
  lsp: async () => (await import('../lsp/server')).serve(),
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
