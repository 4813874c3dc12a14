import { basename, relative } from 'node:path';
import { stripVTControlCharacters } from 'node:util';
import { walkTree, type TreeNode } from '../../../workspace/outline/tree';
import type { CoverageEvent, FileRef } from '../../../protocol/messages';
import { fileKey } from '../../../protocol/results';
import type { TestView } from '../../../workspace/editor';
import type { Passage } from '../../../workspace/runs/run-log-text';
import type { Run } from '../../../workspace/runs/run';
import { titleOf } from '../../../workspace/text';
import type { Diagnostic } from '../../../workspace/tree/diagnostics';
import type { Mark, TestFile } from '../../../workspace/tree/marks';
import { parentOf, refOf, targetOf, type Target } from '../../../workspace/tree/targets';

const SYMBOLS = { passed: '✓', failed: '✗', errored: '!', skipped: '-' };

const lineOf = ({ state, outdated }: Mark, label: string) =>
  `${state ? SYMBOLS[state] : '○'} ${label}${state && outdated ? ' (outdated)' : ''}`;

/** The smallest adapter: it keeps what it was told to draw, and prints that. */
export class TextView implements TestView {
  readonly openRuns = new Set<Run>();
  /** The titles of the tests that the last run showed as queued. */
  queued: string[] = [];
  readonly runLogs = new Map<Run, Passage[]>();
  /** Each test that a refusal has marked, with the message. */
  readonly refusals: string[] = [];
  coverage?: { files: string[]; tests: (string | undefined)[]; wasAskedFor: boolean };
  /** Called ahead of each drawing, which it may hold up or break. */
  beforeDrawing: (file: TestFile) => unknown = () => {};
  readonly #files = new Map<string, TestFile>();
  readonly #diagnostics = new Map<string, Diagnostic[]>();
  #unlisted: string[] = [];
  #runFailure?: Mark;

  constructor(private readonly root: string) {}

  /** The whole tree: ✓ passed, ✗ failed, ! errored, - skipped, ○ no result. `lines` adds where each test begins. */
  picture({ lines = false, tags = false } = {}): string {
    const rows = new Map<string, string[]>();
    const add = (target: Target, own: string[]): string[] => {
      const parent = parentOf(this.root, target);
      const label = parent?.path === this.root ? `[${parent.project}]` : `${basename(parent?.path ?? '')}/`;
      const path = [...(parent ? add(parent, [label]) : []), own[0].replace(/^[^\w[(] /, '')];
      rows.set(
        path.join('\0'),
        own.map((row) => '  '.repeat(path.length - 1) + row),
      );
      return path;
    };
    for (const path of this.#unlisted) add({ path, project: null }, [`${basename(path)}/`]);
    for (const { ref, mark, nodes, testMarks, obsoleteSnapshots } of this.#files.values()) {
      const rowsOf = (node: TreeNode): string[] => {
        const place = lines && node.range ? ` :${node.range.start.line}` : '';
        const label = titleOf(node) + place + (tags && node.tags[0] ? ` [${node.tags.join(' ')}]` : '');
        const own = testMarks.find((each) => each.node === node);
        return [own ? lineOf(own, label) : label, ...node.children.flatMap(rowsOf)].map((row) => `  ${row}`);
      };
      const name =
        basename(ref.file) + (obsoleteSnapshots[0] ? ` (obsolete: ${obsoleteSnapshots.join()})` : '');
      add(targetOf(ref), [mark.state ? lineOf(mark, name) : name, ...nodes.flatMap(rowsOf)]);
    }
    const sorted = [...rows].sort(([a], [b]) => (a < b ? -1 : 1)).flatMap(([, own]) => own);
    return [...(this.#runFailure ? ['! The run failed'] : []), ...sorted].join('\n');
  }

  /** As `file:line message`. */
  problems(): string[] {
    return [...this.#diagnostics.values()]
      .flat()
      .map(({ file, line, message }) => `${relative(this.root, file)}:${line} ${message}`)
      .sort();
  }

  /** The test, group or file with that label. `nth` picks among namesakes. */
  target(label: string, nth = 0): Target {
    const found = [...this.#files.values()].flatMap(({ ref, nodes }) => [
      ...(basename(ref.file) === label ? [targetOf(ref)] : []),
      ...[...walkTree(nodes)].filter((node) => node.label === label).map(({ id }) => targetOf(ref, id)),
    ]);
    if (!found[nth]) throw new Error(`No item is labelled "${label}" in:\n${this.picture()}`);
    return found[nth];
  }

  labelOf(target: Target): string {
    const nodes = [...walkTree(this.#files.get(fileKey(refOf(target)))?.nodes ?? [])];
    return nodes.find(({ id }) => id === target.nodeId)?.label ?? basename(target.path);
  }

  async showFile(file: TestFile): Promise<void> {
    await this.beforeDrawing(file);
    this.#files.set(fileKey(file.ref), file);
  }

  removeFile(ref: FileRef): void {
    this.#files.delete(fileKey(ref));
  }

  showUnlistedFolders(paths: string[]): void {
    this.#unlisted = paths;
  }

  showDiagnostics(file: string, diagnostics: Diagnostic[]): void {
    this.#diagnostics.set(file, diagnostics);
  }

  startRun(run: Run): void {
    this.openRuns.add(run);
    this.queued = [];
  }

  showQueued(_run: Run, test: Target): void {
    this.queued.push(this.labelOf(test));
  }

  showBusy(): void {}

  print(run: Run, passages: Passage[]): void {
    this.runLogs.set(run, [...(this.runLogs.get(run) ?? []), ...passages]);
  }

  /** The latest run's, without colours, and with `N ms` for each time. */
  runLog(): string {
    const text = ([...this.runLogs.values()].at(-1) ?? []).map((passage) => passage.text).join('\n');
    return stripVTControlCharacters(text).replace(/\b[\d.]+ m?s\b/g, 'N ms');
  }

  showRefusal(_run: Run, marks: Mark[]): void {
    for (const mark of marks)
      this.refusals.push(`${lineOf(mark, this.labelOf(mark.target))}: ${mark.errors[0].message}`);
  }

  showRunFailure(_run: Run, mark: Mark): void {
    this.#runFailure = mark;
  }

  removeRunFailure(): void {
    this.#runFailure = undefined;
  }

  showCoverage(files: CoverageEvent[], tests: (Target | undefined)[], run?: Run): void {
    this.coverage = {
      files: files.map(({ file }) => basename(file)),
      tests: tests.map((target) => target && this.labelOf(target)),
      wasAskedFor: run !== undefined && this.openRuns.has(run),
    };
  }

  endRun(run: Run): void {
    this.openRuns.delete(run);
  }
}
