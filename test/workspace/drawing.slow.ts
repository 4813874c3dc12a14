import { rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { WorkQueue } from '../../workspace/work-queue';
import { createProject, watcherOf } from '../support/project';
import { until } from '../support/until';
import { openFolder, parseAtOnce } from './support/open-folder';
import { shows } from './support/shows';

/** Pauses wherever it may, and can hold the drawing at any one of its pauses. */
class HoldingQueue extends WorkQueue {
  #hold?: { pausesLeft: number; onHeld: (release: () => void) => void };

  override get due(): boolean {
    return true;
  }

  override async pause(): Promise<void> {
    const hold = this.#hold;
    if (hold && hold.pausesLeft-- === 0) await new Promise<void>((release) => hold.onHeld(release));
    await super.pause();
  }

  /** Resolves to a function that lets go, or to undefined if `draw` is over before its `nth` pause. */
  async holdAt(nth: number, draw: () => Promise<void>): Promise<(() => void) | undefined> {
    await this.add(() => {});
    const held = new Promise<() => void>((onHeld) => (this.#hold = { pausesLeft: nth, onHeld }));
    return Promise.race([held, draw().then(() => undefined)]).finally(() => (this.#hold = undefined));
  }
}

test('past 1,000 files only those that fail or are opened get items, and a pause in drawing loses no result', async () => {
  const nameOf = (n: number) => `${String(n).padStart(4, '0')}.test.js`;
  const source = `test('passes', () => {});
test('varies', () => expect(require('fs').existsSync(process.env.SCRATCH + '/fails')).toBe(false));`;
  const project = createProject(
    30,
    Object.fromEntries(Array.from({ length: 1001 }, (_, n) => [nameOf(n), source])),
  );
  await project.watch();
  const errors: unknown[] = [];
  const queue = new HoldingQueue((error) => errors.push(error));
  const parse = (text: string, file: string) => queue.pause().then(() => parseAtOnce(text, file));
  const { folder, view, open, change, loggedErrors } = openFolder(project, { queue, parse });
  view.beforeDrawing = () => queue.pause();
  const jest = await watcherOf(folder.client);
  await until(() => folder.tree.files.length === 1001);

  const refOf = (n: number) => ({ file: project.path(nameOf(n)), project: null });
  async function run(n: number, verdict: string): Promise<void> {
    // The test only looks whether this file exists. A change to one that it had read would outdate its result.
    const flag = join(project.scratch, 'fails');
    if (verdict === 'fail') writeFileSync(flag, '');
    else rmSync(flag, { force: true });
    expect((await jest.send({ type: 'run', files: [refOf(n)] }).reply).error).toBeUndefined();
  }
  async function drawn(n: number): Promise<string | undefined> {
    await folder.tree.afterDrawing();
    return view
      .picture()
      .split(/\n(?! )/)
      .find((file) => file.includes(nameOf(n)));
  }
  const expanded = (n: number, mark: string) => `${nameOf(n)}\n  ✓ passes\n  ${mark} varies`;
  const redraw = (n: number) => () => (folder.tree.redraw(refOf(n)), folder.tree.afterDrawing());

  await run(0, 'pass');
  expect(await drawn(0)).toBe(`✓ ${nameOf(0)}`);
  open(nameOf(0));
  expect(await drawn(0)).toBe(expanded(0, '✓'));

  // A failure arrives at each pause in turn: of a file that is one green item, and of one that has items.
  for (const fileAt of [(pause: number) => pause + 1, () => 0]) {
    let pause = 0;
    for (; ; pause++) {
      const n = fileAt(pause);
      await run(n, 'pass');
      await drawn(n);
      const release = await queue.holdAt(pause, redraw(n));
      if (!release) break;
      await run(n, 'fail');
      release();
      expect(await drawn(n)).toBe(expanded(n, '✗'));
    }
    expect(pause).toBeGreaterThan(1);
  }

  // A file goes while its text is being parsed, which leaves 1,000.
  const release = await queue.holdAt(1, () => folder.tree.expand(refOf(999)));
  change(nameOf(999));
  release!();
  await shows(() => drawn(999), undefined);
  await until(() => jest.projects[0].files.length === 1000 && !jest.running);
  await run(500, 'pass');
  expect(await drawn(500)).toBe(expanded(500, '✓'));
  expect([...errors, ...loggedErrors]).toEqual([]);

  // What cannot be drawn is an error of its file, until it can.
  view.beforeDrawing = ({ nodes }) => nodes.length > 0 && Promise.reject(new Error('no room'));
  await run(500, 'fail');
  expect(await drawn(500)).toBe(`! ${nameOf(500)}`);
  expect(view.problems()).toContain(`${nameOf(500)}:1 The results of this file cannot be shown: no room`);
  view.beforeDrawing = () => {};
  await folder.refresh();
  expect(await drawn(500)).toBe(expanded(500, '✗'));
});
