import {
  Disposable,
  Hover,
  languages,
  MarkdownString,
  ProgressLocation,
  Range,
  type TextEditor,
  ThemeColor,
  window,
} from 'vscode';
import { selectedLinesOf } from '../common/lines';
import {
  isAnyOutdated,
  type ShownValue,
  valuesByLine,
  valuesInFull,
  valuesInShort,
} from '../features/values/editor/value-text';
import { TetherError } from '../protocol/tether-error';
import type { ValueView } from '../workspace/editor';
import { fenced } from '../workspace/text';
import type { Workspace } from '../workspace/workspace';
import { command } from './messages';
import { END_OF_LINE } from './text';

const CURRENT_STYLE = {
  color: new ThemeColor('editor.inlineValuesForeground'),
  backgroundColor: new ThemeColor('editor.inlineValuesBackground'),
};
const OUTDATED_STYLE = { color: new ThemeColor('disabledForeground'), fontStyle: 'italic' };

/** Draws a short form of a line's values at the end of the line, and shows them in full in its hover. */
export class InlineValues implements ValueView {
  readonly #byFile = new Map<string, Map<number, ShownValue[]>>();
  readonly #type = window.createTextEditorDecorationType({ after: { margin: '0 0 0 2em' } });
  readonly #disposable: Disposable;

  constructor(private readonly workspace: Workspace) {
    this.#disposable = Disposable.from(
      this.#type,
      command('showValues', () => this.#showValuesOfSelection()),
      command('clearValues', () => workspace.folders.forEach(({ values }) => values.clear())),
      window.onDidChangeVisibleTextEditors((editors) => editors.forEach((editor) => this.#draw(editor))),
      languages.registerHoverProvider(
        { scheme: 'file' },
        { provideHover: ({ fileName }, { line }) => hoverOf(this.#byFile.get(fileName)?.get(line + 1)) },
      ),
    );
  }

  show(file: string, values: ShownValue[]): void {
    this.#byFile.set(file, valuesByLine(values));
    for (const editor of window.visibleTextEditors) this.#draw(editor);
    if (values.length === 0) this.#byFile.delete(file);
  }

  dispose(): void {
    this.#disposable.dispose();
  }

  #draw(editor: TextEditor): void {
    const byLine = editor.document.uri.scheme === 'file' && this.#byFile.get(editor.document.fileName);
    if (!byLine) return;
    const decorations = [...byLine].map(([line, values]) => ({
      range: new Range(line - 1, END_OF_LINE, line - 1, END_OF_LINE),
      renderOptions: {
        after: {
          ...(isAnyOutdated(values) ? OUTDATED_STYLE : CURRENT_STYLE),
          contentText: valuesInShort(values),
        },
      },
    }));
    editor.setDecorations(this.#type, decorations);
  }

  async #showValuesOfSelection(): Promise<void> {
    const editor = window.activeTextEditor;
    const folder = editor && this.workspace.folderOf(editor.document.fileName);
    if (!folder) throw new TetherError('Put the cursor on a line of code in this workspace first.');
    const lines = selectedLinesOf(editor.selection);
    const progress = { location: ProgressLocation.Window, title: 'Running the tests that reach this line' };
    await window.withProgress(progress, () => folder.values.show(editor.document.fileName, lines));
  }
}

function hoverOf(values?: ShownValue[]): Hover | undefined {
  if (!values) return undefined;
  const text = new MarkdownString();
  for (const each of valuesInFull(values))
    text.appendText(each.test).appendMarkdown(fenced(each.text, 'javascript'));
  return new Hover(text);
}
