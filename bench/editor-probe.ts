/** A second extension in the same extension host. It notes each stall there, and offers a test that takes no time. */
import { existsSync, readFileSync, rmSync } from 'node:fs';
import { packExtension } from '../test/editor/support/pack-extension';
import type { Project } from '../test/support/project';

export const INSTANT_FILE = 'instant.txt';

const SOURCE = `
const { appendFileSync, existsSync, readFileSync } = require('fs');
const vscode = require('vscode');
exports.activate = () => {
  // Linux counts the nanoseconds for which a thread was ready to run and had no core.
  const SCHEDULER = '/proc/thread-self/schedstat';
  const isCounted = existsSync(SCHEDULER);
  const now = () => ({ wall: performance.now(), queued: isCounted ? readFileSync(SCHEDULER, 'utf8').split(' ')[1] / 1e6 : 0 });
  let last = now();
  if (process.env.STALLS) setInterval(() => {
    const time = now();
    const wall = time.wall - last.wall;
    if (wall > 10) appendFileSync(process.env.STALLS, [wall, wall - (time.queued - last.queued)] + '\\n');
    last = now();
  }, 1);
  else {
    const controller = vscode.tests.createTestController('instant', 'Instant');
    const uri = vscode.Uri.joinPath(vscode.workspace.workspaceFolders[0].uri, '${INSTANT_FILE}');
    const item = controller.createTestItem('instant', 'instant', uri);
    item.range = new vscode.Range(0, 0, 0, 1);
    controller.items.add(item);
    let passes = false;
    controller.createRunProfile('Run', vscode.TestRunProfileKind.Run, (request) => {
      const run = controller.createTestRun(request);
      if ((passes = !passes)) run.passed(item);
      else run.failed(item, new vscode.TestMessage('failed'));
      run.end();
    }, true);
  }
};`;

export const packProbe = ({ scratch }: Project): Promise<string> => packExtension(scratch, SOURCE);

/** The longest stalls since the last call: by the clock, and less the time spent waiting for a core. */
export function takeStalls(file: string): { wall: number; own: number } {
  const rows = existsSync(file) ? readFileSync(file, 'utf8').trim().split('\n') : [];
  rmSync(file, { force: true });
  const longest = (column: number) => Math.max(10, ...rows.map((row) => Number(row.split(',')[column])));
  return { wall: longest(0), own: longest(1) };
}
