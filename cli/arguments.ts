import { parseArgs } from 'node:util';
import { messageOf, TetherError } from '../protocol/tether-error';

export const HELP = `Usage: jest-tether COMMAND [--json]

Acts on the Jest processes of the project that holds the working directory.

  check [FILE...]         Give the verdict on the project: run what has no current pass, and list untested changed lines
      --since REF           the base of the change. The default is the merge base with the default branch
      --require-tested      also fail if no test reaches a changed line
      --all                 reuse nothing, and report results that contradict a current record
      --shard N/M           only one share of the test files, as with Jest's flag
      --mutate              also try mutants of the changed lines, or of each FILE that is a source, and list those
                            that no test notices. With --require-tested, such a mutant fails the check
      --max-mutants N       try up to N mutants. The default is 500
      --report FILE         write the mutants as JSON for mutation-testing-elements
  store [clear]           Print the folder and size of the stored results, or remove them
  status                  List the processes
  results [FILE...]       Print the latest known result of every test, or of those in these files
      --failed              only the failures
  run [FILE...]           Run test files, or with none, what the test script runs. A FILE may also be a folder,
                          a part of a path as for Jest, or a source, which stands for the tests that use it
      -t PATTERN            only the tests whose full name matches this regular expression
      --test NAME           only the tests with this full name: the titles joined by one space
      --line N              only the test, table or group declared at this line of FILE
      --update              accept the snapshots of just this selection
      --coverage            collect coverage and print a summary
      --outdated            only the files that have no current result
      --quiet               print only the failures and the summary
      --bail                stop at the first failing test
      --ci                  write no new snapshot
      --repeat N            run N times, and report each test whose verdict varied
      --randomize           run each file's tests in a random order
      --seed N              the seed of the first run, to repeat an order
      --unsaved             take the text of FILE from stdin, and run what that edit outdates
      --start               first start a Jest in the background, if none is watching
  explain FILE            Record the file's first failing test step by step, and print how it came to fail
      --test NAME, --line N another test, as for run
      --since REF           the base of the change, as for check
  value FILE LINE         Rerun the tests that reach this line, and print its operands and values
      --test NAME           only the values of the tests with this full name
  reach FILE LINE         Print the tests that reach this line. Runs nothing
  lines FILE              Print the file with the state of each line. Runs nothing
  why FILE                Say whether a test file's result is current, or what changed. Runs nothing
  key a|u|f|o|c|enter     Press a watch key and wait for the run it causes
  cancel                  Stop the current run
  events                  Stream protocol events, one JSON object a line
  start, stop             Start a Jest in the background as the editor would, or end it
  lsp                     Be a language server on stdin and stdout
  mcp                     Be an MCP server for coding agents on stdin and stdout
  dap                     Be a debug adapter on stdin and stdout, which steps through the recording of a test
  init [--yes]            Show the change to the Jest config, then make it
      --reach               also turn on reach for jest --watch
  doctor                  Say what is set up, what is not, and the remedy

  --json                  Print one JSON object
  --help, --version

Exit code: 0 fine, 1 this run failed as Jest would, 2 it could not be done.`;

const OPTIONS = {
  json: { type: 'boolean' },
  help: { type: 'boolean', short: 'h' },
  version: { type: 'boolean', short: 'v' },
  test: { type: 'string' },
  testNamePattern: { type: 'string', short: 't' },
  line: { type: 'string' },
  quiet: { type: 'boolean' },
  bail: { type: 'boolean' },
  ci: { type: 'boolean' },
  repeat: { type: 'string' },
  randomize: { type: 'boolean' },
  seed: { type: 'string' },
  failed: { type: 'boolean' },
  update: { type: 'boolean' },
  coverage: { type: 'boolean' },
  outdated: { type: 'boolean' },
  unsaved: { type: 'boolean' },
  start: { type: 'boolean' },
  since: { type: 'string' },
  'require-tested': { type: 'boolean' },
  all: { type: 'boolean' },
  shard: { type: 'string' },
  mutate: { type: 'boolean' },
  'max-mutants': { type: 'string' },
  report: { type: 'string' },
  reach: { type: 'boolean' },
  // Some editors pass --stdio and --clientProcessId to every language server.
  stdio: { type: 'boolean' },
  clientProcessId: { type: 'string' },
  yes: { type: 'boolean', short: 'y' },
} as const;

/** The most operands that each command takes, and the options that it accepts besides `--json`. */
const COMMANDS = {
  check: {
    operands: Infinity,
    options: ['since', 'require-tested', 'all', 'shard', 'mutate', 'max-mutants', 'report'],
  },
  store: { operands: 1, options: [] },
  status: { operands: 0, options: [] },
  results: { operands: Infinity, options: ['failed'] },
  run: {
    operands: Infinity,
    options: [
      'test',
      'line',
      'update',
      'coverage',
      'outdated',
      'unsaved',
      'start',
      'testNamePattern',
      'quiet',
      'bail',
      'ci',
      'repeat',
      'randomize',
      'seed',
    ],
  },
  explain: { operands: 1, options: ['test', 'line', 'since'] },
  value: { operands: 2, options: ['test'] },
  reach: { operands: 2, options: [] },
  lines: { operands: 1, options: [] },
  why: { operands: 1, options: [] },
  key: { operands: 1, options: [] },
  cancel: { operands: 0, options: [] },
  events: { operands: 0, options: [] },
  start: { operands: 0, options: [] },
  stop: { operands: 0, options: [] },
  lsp: { operands: 0, options: ['stdio', 'clientProcessId'] },
  mcp: { operands: 0, options: [] },
  dap: { operands: 0, options: [] },
  init: { operands: 0, options: ['yes', 'reach'] },
  doctor: { operands: 0, options: [] },
} satisfies Record<string, { operands: number; options: (keyof typeof OPTIONS)[] }>;

type CommandName = keyof typeof COMMANDS;

export interface ParsedArguments {
  operands: string[];
  options: ReturnType<typeof parse>['values'];
}

export const badArguments = (cause: string) => new TetherError(`${cause} See jest-tether --help.`, 'invalid');

export function readArguments(
  args: string[],
): ParsedArguments & { command: CommandName | 'help' | 'version' } {
  const { values: options, positionals } = parse(args);
  const [name, ...operands] = positionals;
  if (options.help || options.version)
    return { command: options.help ? 'help' : 'version', operands, options };
  if (name === undefined) throw badArguments('No command was given.');
  if (!Object.hasOwn(COMMANDS, name)) throw badArguments(`There is no command "${name}".`);
  const command = name as CommandName;
  const allowed: string[] = ['json', ...COMMANDS[command].options];
  const unknown = Object.keys(options).find((option) => !allowed.includes(option));
  if (unknown) throw badArguments(`"${command}" has no option --${unknown}.`);
  const extra = operands[COMMANDS[command].operands];
  if (extra !== undefined) throw badArguments(`"${command}" does not take "${extra}".`);
  return { command, operands, options };
}

function parse(args: string[]) {
  // A test's name and a seed may start with a dash, which parseArgs takes only in the form --test=NAME.
  const joined = [...args];
  for (const [flag, name] of Object.entries({
    '--test': 'test',
    '-t': 'testNamePattern',
    '--seed': 'seed',
  })) {
    const at = joined.indexOf(flag);
    if (at >= 0 && at < joined.length - 1) joined.splice(at, 2, `--${name}=${joined[at + 1]}`);
  }
  try {
    return parseArgs({ args: joined, options: OPTIONS, allowPositionals: true });
  } catch (error) {
    throw badArguments(`${messageOf(error).split('. ')[0]}.`);
  }
}
