/**
 * Does for one workspace folder what `jest-tether check --mutate` does in a shell, and keeps the survivors on display. A
 * survivor moves with its lines, and goes when one of them is edited.
 */
import { EventEmitter } from 'node:events';
import { basename } from 'node:path';
import { textOf } from '../../../common/folders';
import { lineMoves } from '../../../common/line-moves';
import { groupBy } from '../../../common/maps';
import { linesInWords } from '../../../common/text';
import type { JestEvent } from '../../../protocol/messages';
import type { Mutant } from '../../../protocol/mutants';
import { TetherError } from '../../../protocol/tether-error';
import { inEditor } from '../../../workspace/runs/causes';
import { Run } from '../../../workspace/runs/run';
import type { RunTracker } from '../../../workspace/runs/run-tracker';
import type { Runs } from '../../../workspace/runs/runs';
import type { Services } from '../../../workspace/services';
import type { Watchers } from '../../../workspace/watchers/watchers';
import { changeSince, spelledAsInEditor } from '../../check/editor/git';
import { outcomeOf, summaryLineOf } from '../../check/editor/outcome';
import { sendCheck } from '../../check/editor/send-check';
import { describeProgress, mutantsLineOf, survivorsOf } from './mutant-text';
import { changedSourcesOf, mutantsIn } from './request';

export interface ChosenLines {
  file: string;
  lines: [number, number];
}

type Collaborators = Services<'scope' | 'client' | 'documents'> & {
  runs: Runs;
  tracker: RunTracker;
  watchers: Watchers;
};

export class FolderMutants extends EventEmitter<{
  /** All the survivors of the file. The positions refer to its text in the editor. */
  survivors: [file: string, mutants: Mutant[]];
  progress: [run: Run, text: string];
}> {
  /** The survivors by file, with the text that they were found in. */
  readonly #found = new Map<string, { text: string; survivors: Mutant[] }>();

  constructor(private readonly parts: Collaborators) {
    super();
    parts.client.on('event', (event) => this.#onEvent(event));
  }

  /**
   * Mutates the chosen lines, or else the changed ones. `summary` resolves to sentences for the user, or to undefined if
   * the run was stopped or could not be done. The user has been told why then.
   */
  start(chosen?: ChosenLines): { run: Run; summary: Promise<string | undefined> } {
    const what = chosen
      ? `${linesInWords(...chosen.lines)} of ${basename(chosen.file)}`
      : 'the changed lines';
    const run = new Run(inEditor(`Mutate ${what}`), 'Mutate', {});
    return { run, summary: this.#mutate(run, chosen) };
  }

  /** Call when a file is edited, in the editor or on disk. */
  didEdit(file: string): void {
    const found = this.#found.get(file);
    if (!found) return;
    const moves = lineMoves(found.text, this.parts.documents.textOf(file) ?? '');
    const moved = found.survivors.flatMap((mutant) => {
      const shift = (moves.get(mutant.line)?.line ?? 0) - mutant.line;
      for (let line = mutant.line; line <= mutant.endLine; line++)
        if (moves.get(line)?.line !== line + shift || moves.get(line)?.isEdited) return [];
      return { ...mutant, line: mutant.line + shift, endLine: mutant.endLine + shift };
    });
    this.emit('survivors', file, moved);
  }

  clear(): void {
    for (const file of this.#found.keys()) this.emit('survivors', file, []);
    this.#found.clear();
  }

  #onEvent(event: JestEvent): void {
    if (event.type === 'changed') for (const file of event.changed) this.didEdit(file);
    if (event.type !== 'mutation-progress') return;
    const run = this.parts.tracker.runThatSent(event.command);
    if (run) this.emit('progress', run, describeProgress(event));
  }

  async #mutate(run: Run, chosen?: ChosenLines): Promise<string | undefined> {
    const { scope, documents, runs, watchers } = this.parts;
    let summary: string | undefined;
    await runs.perform(run, async (send) => {
      if (chosen && documents.isUnsaved(chosen.file))
        throw new TetherError(`Mutants are made from the saved text. Save ${basename(chosen.file)} first.`);
      const sources = chosen
        ? [{ file: chosen.file, lines: [chosen.lines] }]
        : changedSourcesOf(spelledAsInEditor(await changeSince(scope.root), scope.root));
      const texts = new Map(sources.map(({ file }) => [file, textOf(file)]));
      const options = { related: [...texts.keys()], mutate: { sources } };
      const { replies, runFailures } = await sendCheck({ watchers, send, run }, options);
      if (run.signal.aborted) return;
      const [outcome, mutants] = [outcomeOf(replies, {}, scope.root), mutantsIn(replies)];
      this.clear();
      for (const [file, survivors] of groupBy(survivorsOf(mutants), ({ file }) => file)) {
        this.#found.set(file, { text: texts.get(file) ?? '', survivors });
        this.didEdit(file);
      }
      const failures =
        outcome.failures.length > 0 ? [`Some tests fail without a mutant (${summaryLineOf(outcome)}).`] : [];
      summary = [`${mutantsLineOf(mutants)}.`, ...failures, ...runFailures, ...outcome.warnings].join(' ');
    });
    return summary;
  }
}
