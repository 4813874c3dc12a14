import type { Locator } from 'playwright-core';
import { until } from '../../support/until';
import type { Editor } from './editor';

/** VS Code's built-in terminal. */
export class Terminal {
  constructor(private readonly editor: Editor) {}

  get locator(): Locator {
    return this.editor.page.locator('.terminal-wrapper.active .xterm');
  }

  /** Shows the terminal, starting one if there is none, and gives it the focus. */
  async focus(): Promise<void> {
    if (!(await this.locator.isVisible())) await this.editor.command('Terminal: Focus on Terminal View');
    await until(async () => (await this.text()) !== '');
    await this.locator.locator('textarea').focus();
  }

  /** Types keys; `\n` is Enter. */
  async type(keys: string): Promise<void> {
    await this.focus();
    await this.editor.page.keyboard.type(keys);
  }

  /** What is on its screen. */
  async text(): Promise<string> {
    const rows = await this.locator.locator('.xterm-rows > div').allTextContents();
    return rows
      .map((row) => row.replaceAll('\u00a0', ' ').trimEnd())
      .join('\n')
      .trim();
  }

  hasFocus(): Promise<boolean> {
    return this.locator.evaluate((terminal) => terminal.contains(document.activeElement));
  }
}
