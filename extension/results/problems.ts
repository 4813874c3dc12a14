import { Diagnostic, DiagnosticRelatedInformation, languages, Range, Uri, type TestItem } from 'vscode';
import type { Failure } from '../../protocol/messages';
import { END_OF_LINE } from '../ui/text';
import { failureLocation, headline, locationOf } from './messages';
import type { Verdict } from './verdicts';

/** The item behind each Problem that a snapshot update would mend. */
export const snapshotProblems = new WeakMap<Diagnostic, TestItem>();

/** The Problems view. One file's Problems may have several owners, since it may be in several projects. */
export class Problems {
  readonly #collection = languages.createDiagnosticCollection();
  readonly #byFile = new Map<string, Map<object, Diagnostic[]>>();

  set(file: string, owner: object, verdicts: Verdict[], project: string | null = null): void {
    const diagnostics = verdicts.flatMap((verdict) =>
      verdict.errors.map((failure) => diagnosticOf(failure, verdict, project)),
    );
    const owners = this.#byFile.get(file) ?? new Map<object, Diagnostic[]>();
    if (diagnostics.length > 0) owners.set(owner, diagnostics);
    else if (!owners.delete(owner)) return;
    if (owners.size > 0) this.#byFile.set(file, owners);
    else this.#byFile.delete(file);
    this.#collection.set(Uri.file(file), [...owners.values()].flat());
  }

  dispose(): void {
    this.#collection.dispose();
  }
}

function diagnosticOf(failure: Failure, { item, key, shift }: Verdict, project: string | null): Diagnostic {
  const location = failureLocation(failure, item, shift);
  const { line = 0, character = 0 } = location?.range.start ?? {};
  const name = key === undefined ? '' : `${item.label.replaceAll('\\$(', '$(')}: `;
  const diagnostic = new Diagnostic(new Range(line, character, line, END_OF_LINE), name + headline(failure));
  diagnostic.source = project === null ? 'Jest' : `Jest (${project})`;
  const [thrownAt] = failure.stack;
  if (thrownAt && thrownAt.file !== location?.uri.fsPath) {
    diagnostic.relatedInformation = [new DiagnosticRelatedInformation(locationOf(thrownAt), 'Thrown here')];
  }
  if (failure.snapshot) snapshotProblems.set(diagnostic, item);
  return diagnostic;
}
