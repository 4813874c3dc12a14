import type { Locator } from 'playwright-core';
import { until } from '../../support/until';
import type { Editor } from './editor';
import { symbolOf } from './test-explorer';

/** The active text editor. Lines count from 1, and only those on the screen can be read. */
export class TextEditor {
  constructor(private readonly editor: Editor) {}

  get locator(): Locator {
    return this.editor.page.locator('.editor-group-container.active .editor-instance > .monaco-editor');
  }

  /** The marks by line, such as `{ 3: '✓', 7: '✗' }`. */
  async gutter(): Promise<Record<number, string>> {
    return Object.fromEntries((await this.#glyphs()).map(({ line, icon }) => [line, symbolOf(icon)]));
  }

  /** The lines whose mark is drawn in a see-through colour. */
  async dimmedLines(): Promise<number[]> {
    const dimmed = (await this.#glyphs()).filter(({ colour }) => colour.startsWith('rgba'));
    return dimmed.map(({ line }) => line).sort((a, b) => a - b);
  }

  /** What Show Values has drawn beside the lines, each as `<colour> <text>`. */
  values(): Promise<string[]> {
    return this.locator.locator('.view-line span[class*=TextEditorDecorationType]').evaluateAll((spans) =>
      spans
        .map((span) => getComputedStyle(span, '::after'))
        .filter(({ content }) => content !== 'none')
        .map(({ color, content }) => `${color} ${content}`),
    );
  }

  /** The border style of the bar on each line, such as `{ 3: 'dotted', 7: 'faded solid' }`. */
  bars(): Promise<Record<number, string>> {
    return this.locator.evaluate((root) => {
      const numbers = [...root.querySelectorAll('.margin-view-overlays .line-numbers')];
      const bars = [...root.querySelectorAll('.view-overlays [class*=TextEditorDecorationType]')].map(
        (bar) => {
          const { borderLeftStyle, borderLeftColor } = getComputedStyle(bar);
          const { top } = bar.getBoundingClientRect();
          const beside = numbers.find((number) => Math.abs(number.getBoundingClientRect().top - top) < 4);
          return [
            beside?.textContent,
            `${borderLeftColor.startsWith('rgba') ? 'faded ' : ''}${borderLeftStyle}`,
          ];
        },
      );
      return Object.fromEntries(bars);
    });
  }

  /** Where a breakpoint is set. */
  async clickMargin(line: number): Promise<void> {
    const label = this.locator.locator('.line-numbers').getByText(`${line}`, { exact: true });
    const number = await until(() => label.boundingBox());
    const margin = await until(() => this.locator.locator('.glyph-margin').first().boundingBox());
    await this.editor.page.mouse.click(margin.x + margin.width / 2, number.y + number.height / 2);
  }

  gutterButton(line: number): Promise<{ x: number; y: number }> {
    return until(async () => (await this.#glyphs()).find((glyph) => glyph.line === line));
  }

  async clickGutter(line: number, button: 'left' | 'right' = 'left'): Promise<void> {
    const glyph = await this.gutterButton(line);
    await this.editor.page.mouse.click(glyph.x, glyph.y, { button });
  }

  async gutterMenu(line: number, entry: string): Promise<void> {
    const { page } = this.editor;
    // For a moment after its marks have dimmed or brightened, a line has the menu of several tests.
    await until(async () => {
      if (await page.getByRole('menu').first().isVisible()) await page.keyboard.press('Escape');
      await this.clickGutter(line, 'right');
      await page.getByRole('menuitem').getByText(entry, { exact: true }).waitFor({ timeout: 3000 });
      return true;
    }, 45_000);
    await this.editor.menu(entry);
  }

  /** The text on the screen, with what the editor shows beside the lines. */
  async lines(): Promise<string[]> {
    const lines = this.locator.locator('.view-lines').first().locator('.view-line');
    return lines.evaluateAll((elements) =>
      elements
        .sort((a, b) => parseFloat(a.style.top) - parseFloat(b.style.top))
        .map((line) => line.textContent!.replaceAll('\u00a0', ' ')),
    );
  }

  async goTo(line: number, column = 1): Promise<void> {
    await this.editor.quickOpen(`:${line}:${column}`, new RegExp(`line ${line}\\b`));
  }

  /** Opens the hover at a place, and returns it once it has the text. */
  async hover(line: number, column: number, hasText: string | RegExp): Promise<Locator> {
    const { page } = this.editor;
    const hover = page.locator('.monaco-hover:visible', { hasText });
    // A hover keeps the content that it opened with, and it closes if it opens under the mouse.
    await page.mouse.move(1000, 5);
    await until(async () => {
      await this.goTo(line, column);
      await this.editor.command('Show or Focus Hover');
      await hover.waitFor({ timeout: 5000 });
      return true;
    });
    return hover;
  }

  /** Types at the start of a line, and does not save. */
  async insert(line: number, text: string): Promise<void> {
    await this.goTo(line);
    await this.editor.page.keyboard.insertText(text);
  }

  async save(): Promise<void> {
    await this.editor.command('File: Save');
    await this.editor.page.locator('.tab.active.dirty').waitFor({ state: 'detached' });
  }

  #glyphs() {
    return this.locator.evaluate((root) => {
      const numbers = [...root.querySelectorAll('.margin-view-overlays .line-numbers')];
      return [...root.querySelectorAll('.testing-run-glyph')].map((glyph) => {
        const box = glyph.getBoundingClientRect();
        const beside = numbers.find((number) => Math.abs(number.getBoundingClientRect().top - box.top) < 4);
        const middle = { x: box.x + box.width / 2, y: box.y + box.height / 2 };
        return {
          line: Number(beside?.textContent),
          icon: glyph.className,
          colour: getComputedStyle(glyph).color,
          ...middle,
        };
      });
    });
  }
}
