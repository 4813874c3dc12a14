import type { Locator } from 'playwright-core';
import { until } from '../../support/until';
import { clickIfThere } from './click';
import type { Editor } from './editor';

const SYMBOLS = { passed: '✓', failed: '✗', error: '!', skipped: '-', queued: '…', unset: '○' };

/** ✓ passed, ✗ failed, ! errored, - skipped, ○ no result, … queued or running. */
export function symbolOf(iconClasses: string): string {
  const state = /codicon-testing-(\w+)-icon/.exec(iconClasses)?.[1];
  if (iconClasses.includes('codicon-loading')) return '…';
  return SYMBOLS[state as keyof typeof SYMBOLS] ?? '○';
}

export class TestExplorer {
  constructor(private readonly editor: Editor) {}

  get view(): Locator {
    return this.editor.page.locator('.test-explorer');
  }

  async show(): Promise<void> {
    if (!(await this.view.isVisible())) await this.editor.command('Testing: Focus on Test Explorer View');
    await this.view.waitFor();
  }

  /** The rows on the screen, one a line, such as `  ✓ adds (outdated)`. Opens what is folded, unless told not to. */
  async tree({ expand = true } = {}): Promise<string> {
    await this.show();
    // The search and the click are one step. A click on a row that has just lost its children would open a peek.
    const unfoldOne = () =>
      this.view.evaluate((view) => {
        const twistie = view.querySelector<HTMLElement>(
          '.monaco-list-row[aria-expanded="false"] .monaco-tl-twistie',
        );
        twistie?.click();
        return twistie !== null;
      });
    for (let clicks = 0; expand && clicks < 50 && (await unfoldOne());) clicks++;
    const rows = await this.view.locator('.monaco-list-row:visible').evaluateAll((elements) =>
      elements.map((row) => ({
        index: Number(row.dataset.index),
        level: Number(row.getAttribute('aria-level')),
        icon: row.querySelector('.computed-state')?.className,
        label: [...(row.querySelector('.label')?.childNodes ?? [])]
          .filter((part) => part.nodeType === Node.TEXT_NODE)
          .map((part) => part.textContent)
          .join(''),
      })),
    );
    return rows
      .filter((row) => row.icon !== undefined)
      .sort((a, b) => a.index - b.index)
      .map(({ level, icon, label }) => {
        const outdated = icon!.includes('retired') && symbolOf(icon!) !== '○' ? ' (outdated)' : '';
        return `${'  '.repeat(level - 1)}${symbolOf(icon!)} ${label.trim()}${outdated}`;
      })
      .join('\n');
  }

  /** `nth` picks among the rows with that label. */
  row(label: string, nth = 0): Locator {
    const start = new RegExp(`^${label.replace(/[^\w ]/g, '\\$&')}( \\(|,|$)`);
    return this.view.getByRole('treeitem', { name: start }).nth(nth);
  }

  /** Presses a button on a row: `Run Test`, `Debug Test`, ... */
  async press(label: string, button = 'Run Test', nth = 0): Promise<void> {
    const row = this.row(label, nth);
    const named = { name: button, exact: true };
    await until(async () => {
      await row.hover({ timeout: 2000 });
      // In VS Code 1.96 a button that toggles is a checkbox.
      return clickIfThere(row.getByRole('button', named).or(row.getByRole('checkbox', named)));
    });
  }

  async menu(label: string, entry: string, nth = 0): Promise<void> {
    await this.row(label, nth).click({ button: 'right' });
    await this.editor.menu(entry);
  }

  async filter(text: string): Promise<void> {
    await this.view.locator('.suggest-input-container').click();
    await this.editor.page.keyboard.press('ControlOrMeta+A');
    await this.editor.page.keyboard.press('Delete');
    await this.editor.page.keyboard.insertText(text);
  }
}
