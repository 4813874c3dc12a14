import { Range, window, type DecorationRenderOptions, type TextEditorDecorationType } from 'vscode';
import { appendTo, getOrCreate } from '../../common/maps';
import type { LineState } from '../../protocol/messages';
import type { LineView } from '../../workspace/editor';
import { settingsOf } from '../settings';

/** Each state has its own pattern, so that the user can tell the states apart without seeing colour. */
const BAR_STYLES: Record<LineState['state'], { width: number; style: string; light: string; dark: string }> =
  {
    failed: { width: 4, style: 'double', light: '#d1242f', dark: '#ff6b6b' },
    partial: { width: 3, style: 'dashed', light: '#b06e00', dark: '#e0a526' },
    passed: { width: 2, style: 'solid', light: '#1a8f6a', dark: '#3fb98a' },
    unreached: { width: 2, style: 'dotted', light: '#6e7781', dark: '#9198a1' },
  };
/** The opacity of an outdated bar, as the two hex digits that are appended to its colour. */
const FADED = '55';

/**
 * Draws each line's state as a bar between the gutter and the text. An icon in the gutter itself would take the clicks
 * that set a breakpoint on its line.
 */
export class LineBars implements LineView {
  readonly #types = new Map<string, TextEditorDecorationType>();
  readonly #shown = new Map<string, LineState[]>();

  isShown(): boolean {
    return settingsOf().get('lineStates', true);
  }

  stateAt(file: string, line: number): LineState | undefined {
    return this.#shown.get(file)?.find((each) => each.line === line);
  }

  show(file: string, states: LineState[]): void {
    if (states.length > 0) this.#shown.set(file, states);
    else this.#shown.delete(file);
    const ranges = new Map([...this.#types.values()].map((type): [typeof type, Range[]] => [type, []]));
    for (const each of states)
      appendTo(ranges, this.#typeOf(each), new Range(each.line - 1, 0, each.line - 1, 0));
    for (const editor of window.visibleTextEditors) {
      if (editor.document.fileName !== file || editor.document.uri.scheme !== 'file') continue;
      for (const [type, rangesOfType] of ranges) editor.setDecorations(type, rangesOfType);
    }
  }

  dispose(): void {
    for (const type of this.#types.values()) type.dispose();
  }

  #typeOf({ state, outdated }: LineState): TextEditorDecorationType {
    const { width, style, light, dark } = BAR_STYLES[state];
    const alpha = outdated ? FADED : '';
    const options: DecorationRenderOptions = {
      isWholeLine: true,
      borderWidth: `0 0 0 ${width}px`,
      borderStyle: style,
      light: { borderColor: light + alpha },
      dark: { borderColor: dark + alpha },
    };
    return getOrCreate(this.#types, state + alpha, () => window.createTextEditorDecorationType(options));
  }
}
