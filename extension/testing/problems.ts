import {
  CodeAction,
  CodeActionKind,
  Diagnostic,
  DiagnosticRelatedInformation,
  DiagnosticSeverity,
  languages,
  Range,
  type TestItem,
  Uri,
} from 'vscode';
import type { Diagnostic as Problem } from '../../workspace/tree/diagnostics';
import { END_OF_LINE } from '../text';
import type { Items } from './items';
import { locationOf, positionOf } from './run-writer';

/**
 * Shows one folder's failures in the Problems view, and offers a quick fix for those that a snapshot update would fix.
 */
export class Problems {
  readonly #collection = languages.createDiagnosticCollection();
  readonly #snapshotTests = new WeakMap<Diagnostic, TestItem>();
  readonly #quickFixes = languages.registerCodeActionsProvider(
    { scheme: 'file' },
    { provideCodeActions: (_document, _range, { diagnostics }) => this.#quickFixesFor(diagnostics) },
    { providedCodeActionKinds: [CodeActionKind.QuickFix] },
  );

  constructor(private readonly items: Items) {}

  show(file: string, problems: Problem[]): void {
    const diagnostics = problems.map((problem) => {
      const { message, source, outdated, thrownAt, snapshotOf } = problem;
      const start = positionOf(problem);
      const diagnostic = new Diagnostic(
        new Range(start, start.with(undefined, END_OF_LINE)),
        outdated ? `(outdated) ${message}` : message,
        outdated ? DiagnosticSeverity.Warning : DiagnosticSeverity.Error,
      );
      diagnostic.source = source;
      diagnostic.relatedInformation = thrownAt && [
        new DiagnosticRelatedInformation(locationOf(thrownAt), 'Thrown here'),
      ];
      const item = snapshotOf && this.items.itemOf(snapshotOf);
      if (item) this.#snapshotTests.set(diagnostic, item);
      return diagnostic;
    });
    this.#collection.set(Uri.file(file), diagnostics);
  }

  dispose(): void {
    this.#collection.dispose();
    this.#quickFixes.dispose();
  }

  #quickFixesFor(diagnostics: readonly Diagnostic[]): CodeAction[] {
    const fixable = diagnostics.filter((diagnostic) => this.#snapshotTests.has(diagnostic));
    const items = [...new Set(fixable.map((diagnostic) => this.#snapshotTests.get(diagnostic)))];
    if (items.length === 0) return [];
    // Several rows of a table may fail on the same line.
    const title = items.length === 1 ? 'Update Snapshot' : `Update Snapshots of ${items.length} Tests`;
    const action = new CodeAction(title, CodeActionKind.QuickFix);
    action.diagnostics = fixable;
    action.command = { title, command: 'jestTether.updateItemSnapshots', arguments: items };
    return [action];
  }
}
