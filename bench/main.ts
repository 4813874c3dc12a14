/** `npm run bench [-- SECTION...]` prints the tables of docs/performance.md, and `-- PATH [JEST FLAG...]` those of reach. */
import { execFileSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { cpus } from 'node:os';
import { join, resolve } from 'node:path';
import { runCleanups } from '../test/support/cleanup';
import { agentRounds } from './agent';
import { history, randomChanges } from './changes';
import { checkAtScale, checkHistory, checkIn } from './check';
import { idle, memory } from './footprint';
import { backToBack, cancel, click, coverage, fullRun, oneOff, save } from './latency';
import { mutantsIn } from './mutants';
import { reachIn, reachMemory } from './reach';
import { firstStop, millionSteps } from './recording';
import { look, recordMemory } from './records';
import { oneRow, scale } from './scale';
import { shell } from './shell';

const editor = (...parts: string[]) =>
  execFileSync(process.execPath, [...process.execArgv, join(__dirname, 'editor.ts'), ...parts], {
    stdio: 'inherit',
  });

const SECTIONS: Record<string, () => unknown> = {
  click,
  'back-to-back': backToBack,
  save,
  'full-run': fullRun,
  'one-off': oneOff,
  coverage,
  cancel,
  memory,
  idle,
  scale,
  'one-row': oneRow,
  'reach-memory': reachMemory,
  look,
  'record-memory': recordMemory,
  shell,
  recording: firstStop,
  'recording-size': millionSteps,
  'check-scale': checkAtScale,
  live: () => editor('live'),
  gutter: () => editor('gutter'),
  editor: () => editor('activation', 'scale', 'table'),
};

const OF_A_PROJECT: Record<string, typeof reachIn> = {
  changes: randomChanges,
  agent: agentRounds,
  mutants: mutantsIn,
  history,
  check: checkIn,
  'check-history': checkHistory,
  reopen: async (root) => void editor('reopen', root),
};

async function main(asked: string[]): Promise<void> {
  console.log(`Node ${process.version}, ${process.platform}, ${cpus().length} cores of ${cpus()[0]?.model}`);
  const [first = '', ...jestFlags] = asked;
  const path = resolve(process.env.INIT_CWD ?? '.', first);
  if (first === 'live' && asked.length === 4 && asked[2].includes(':'))
    return void editor(first, resolve(process.env.INIT_CWD ?? '.', asked[1]), ...asked.slice(2));
  if (Object.hasOwn(OF_A_PROJECT, first) && asked[1])
    return OF_A_PROJECT[first](resolve(process.env.INIT_CWD ?? '.', asked[1]), asked.slice(2)).finally(
      runCleanups,
    );
  if (first && !Object.hasOwn(SECTIONS, first) && existsSync(join(path, 'package.json')))
    return reachIn(path, jestFlags).finally(runCleanups);
  const unknown = asked.find((name) => !Object.hasOwn(SECTIONS, name));
  if (unknown) {
    console.error(
      `There is no section "${unknown}". Choose from: ${Object.keys(SECTIONS).join(', ')}, or give the folder of a project.`,
    );
    process.exit(2);
  }
  for (const name of asked.length > 0 ? asked : Object.keys(SECTIONS)) {
    console.log(`\n## ${name}\n`);
    try {
      await SECTIONS[name]();
    } finally {
      await runCleanups();
    }
  }
}

void main(process.argv.slice(2));
