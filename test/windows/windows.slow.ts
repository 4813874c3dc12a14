/** Plays each scenario with Windows Node: under Wine on Linux, and directly on Windows. */
import { runOnWindows } from './support/windows';

const BOTH = [30, 29];
const SCENARIOS: [what: string, module: string, name: string, majors: number[]][] = [
  ['the first click is right, and a stop leaves no Jest', 'editor', 'firstClick', BOTH],
  [
    'a watcher and one-off runs give results and logs, and the command line finds a file',
    'terminal',
    'resultsAndLogs',
    BOTH,
  ],
  [
    'a snapshot is updated while its file is open, in a read-only folder',
    'terminal',
    'snapshotUpdates',
    BOTH,
  ],
  [
    "a test's child ends with a cancelled run, and with a killed watcher",
    'terminal',
    'childrenOfTests',
    BOTH,
  ],
  ['a background Jest serves the shell, with reach, unsaved text and values', 'shell', 'background', BOTH],
  [
    'the language server shows a typed failure, and leaves no Jest when killed',
    'shell',
    'languageServer',
    [30],
  ],
  ['variables reach Jest from `set`, from an assignment and from a batch file', 'editor', 'scripts', BOTH],
  ['nothing outlives a supervisor that is killed with the editor', 'editor', 'supervisorKilled', BOTH],
  ['each way to launch under the debugger runs the chosen test', 'editor', 'debugByLaunch', BOTH],
  ["the editor's Jest locks no addon", 'editor', 'addonsStayDeletable', [30]],
  ['quoted words pass through cmd.exe', 'editor', 'quoting', [30]],
  ['only a client that has proved itself gets a debug address', 'access', 'onlyProvedClientsDebug', BOTH],
  ['no unsaved text goes to a Jest that has not proved itself', 'access', 'noTextForUnprovedJests', [30]],
  ["a Jest with a wrong proof is not used, and a container's card is kept", 'access', 'foreignJests', [30]],
];
const cases = SCENARIOS.flatMap(([what, module, name, majors]) =>
  majors.map((major) => ({ what, module, name, major })),
);

test.each(cases)('$what (Jest $major)', async ({ module, name, major }) => {
  expect(await runOnWindows(module, name, major)).toEqual({ code: 0, output: 'played\n' });
});
