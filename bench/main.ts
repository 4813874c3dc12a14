/** `npm run bench [-- SECTION...]` prints the tables of docs/performance.md. */
import { execFileSync } from 'node:child_process';
import { cpus } from 'node:os';
import { join } from 'node:path';
import { runCleanups } from '../test/support/cleanup';
import { idle, memory } from './footprint';
import { backToBack, cancel, click, coverage, fullRun, oneOff, save } from './latency';
import { oneRow, scale } from './scale';

const editor = () =>
  execFileSync(process.execPath, [...process.execArgv, join(__dirname, 'editor.ts')], { stdio: 'inherit' });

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
  editor,
};

async function main(asked: string[]): Promise<void> {
  const unknown = asked.find((name) => !Object.hasOwn(SECTIONS, name));
  if (unknown) {
    console.error(`There is no section "${unknown}". Choose from: ${Object.keys(SECTIONS).join(', ')}.`);
    process.exit(2);
  }
  console.log(`Node ${process.version}, ${process.platform}, ${cpus().length} cores of ${cpus()[0]?.model}`);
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
