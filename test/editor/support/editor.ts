/**
 * Real VS Code with the packed extension, used as a person uses it. Methods that read return what is on the screen
 * now, so wrap them in `until` or use `shows`.
 */
import { mkdirSync, mkdtempSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { basename, join } from 'node:path';
import type { Locator, Page } from 'playwright-core';
import { onTestEnd, removeFolder } from '../../support/cleanup';
import { repoRoot } from '../../support/install';
import { until } from '../../support/until';
import { shows as showsWithin } from '../../workspace/support/shows';
import { artifacts } from './artifacts';
import { workbenchShown } from './browser';
import { clickIfThere } from './click';
import { launch } from './launchers';
import { SETTINGS, WITHOUT_UNUSED_EXTENSIONS } from './settings';
import { openSharedWindow, sharedEditor } from './shared';
import { Terminal } from './terminal';
import { TestExplorer } from './test-explorer';
import { TextEditor } from './text-editor';

/** Lower it while you write a test, to fail sooner. */
const PATIENCE_MS = Number(process.env.JEST_TETHER_TEST_PATIENCE ?? 45_000);

export interface EditorOptions {
  /** User settings, over the ones above. */
  settings?: Record<string, unknown>;
  /** Further .vsix files to install. */
  extensions?: string[];
  viewport?: { width: number; height: number };
  /** The folder opens restricted, and nothing waits for the extension. */
  asksForTrust?: boolean;
}

/** `root` is a folder or a .code-workspace file. The editor is closed when the test ends. */
export async function openEditor(
  { root, env }: { root: string; env: NodeJS.ProcessEnv },
  { settings, asksForTrust, extensions = [], viewport = { width: 1400, height: 1000 } }: EditorOptions = {},
): Promise<Editor> {
  // Trust and further extensions belong to a whole server, so a test that needs them starts its own.
  const shared = asksForTrust || extensions.length > 0 ? undefined : sharedEditor();
  const profile = shared?.profile ?? mkdtempSync(join(tmpdir(), 'vscode-'));
  if (!shared) onTestEnd(() => removeFolder(profile));
  const user = join(profile, 'user-data', 'User');
  mkdirSync(user, { recursive: true });
  writeFileSync(join(user, 'settings.json'), JSON.stringify({ ...SETTINGS, ...settings }));

  const options = {
    target: root,
    profile,
    env: { ...env, ...WITHOUT_UNUSED_EXTENSIONS },
    viewport,
    asksForTrust,
    extensions: [artifacts().vsix, ...extensions],
  };
  const { page, kill } = await (shared ? openSharedWindow(shared, env.SCRATCH!, options) : launch(options));
  page.setDefaultTimeout(PATIENCE_MS);
  const editor = new Editor(page, profile, kill);
  onTestEnd(async () => {
    const test = typeof expect === 'function' ? expect.getState().currentTestName : undefined;
    if (test) await keepEvidence(editor, test.replace(/\W+/g, '-').slice(0, 80)).catch(() => undefined);
    await kill();
  });
  await editor.ready(asksForTrust ? -1 : 0);
  return editor;
}

/** The last sight and the logs of a test, for whoever has to find out why it failed. */
async function keepEvidence(editor: Editor, name: string): Promise<void> {
  const logs = [...editor.logs(), ...editor.logs('remoteexthost.log')];
  writeFileSync((await editor.screenshot(name)).replace(/png$/, 'log'), logs.join('\n'));
}

export const shows = (read: () => unknown, expected: unknown) => showsWithin(read, expected, PATIENCE_MS);

export class Editor {
  readonly tests = new TestExplorer(this);
  readonly text = new TextEditor(this);
  readonly terminal = new Terminal(this);

  constructor(
    readonly page: Page,
    readonly profile: string,
    readonly kill: () => Promise<void>,
  ) {}

  /** Waits for the workbench and for the extension, which starts its log as it activates. */
  async ready(logsBefore = 0): Promise<void> {
    await workbenchShown(this.page);
    await until(() => this.logs().length > logsBefore, 90_000);
  }

  async reload(): Promise<void> {
    const logsBefore = this.logs().length;
    await Promise.all([this.page.waitForEvent('load'), this.command('Developer: Reload Window')]);
    await this.ready(logsBefore);
  }

  /** The text of one log for each extension host so far: by default, the extension's own channel. */
  logs(name = 'Jest Tether.log'): string[] {
    const folder = join(this.profile, 'user-data', 'logs');
    const files = readdirSync(folder, { recursive: true, encoding: 'utf8' }).sort();
    return files
      .filter((file) => basename(file) === name)
      .map((file) => readFileSync(join(folder, file), 'utf8'));
  }

  /** Runs the palette's command with exactly this title, such as `Jest: Run All`. */
  async command(title: string): Promise<void> {
    await this.quickOpen(`>${title}`, title);
  }

  /** Opens a file by its path within the folder. */
  async open(path: string): Promise<void> {
    await this.quickOpen(path, basename(path));
    await this.page
      .locator('.editor-group-container.active .tab.active', { hasText: basename(path) })
      .waitFor();
    await this.text.locator.locator('.view-line').first().waitFor();
  }

  async quickOpen(query: string, label: string | RegExp): Promise<void> {
    const input = this.page.locator('.quick-input-box input');
    // Whatever takes the focus closes the palette, as a terminal that has just started does.
    await until(async () => {
      // An open palette keeps the commands that there were when it opened.
      if (await input.isVisible()) await input.press('Escape', { timeout: 3000 });
      await this.page.keyboard.press('F1');
      await input.fill(query, { timeout: 3000 });
      return clickIfThere(this.#choice(label));
    }, PATIENCE_MS);
  }

  /** Chooses from the open quick pick. */
  async pick(label: string | RegExp): Promise<void> {
    await this.#choice(label).click();
  }

  /** The rows of the open quick pick. */
  choices(): Promise<string[]> {
    return textsOf(this.page.locator('.quick-input-list .monaco-list-row:visible'));
  }

  /** Chooses from the open context menu. */
  async menu(label: string): Promise<void> {
    const item = this.page.getByRole('menuitem').filter({ has: this.page.getByText(label, { exact: true }) });
    // A menu ignores clicks in its first moments, but never keys.
    await item.hover();
    await this.page.keyboard.press('Enter');
  }

  /** Presses a button of a toolbar, a notification or a dialog. */
  async press(name: string | RegExp): Promise<void> {
    await this.page.getByRole('button', { name, exact: true }).first().click();
  }

  get statusItem(): Locator {
    return this.page.locator('.statusbar-item[id$="jestTether.status"]');
  }

  /** The status bar item in words, as a screen reader has it. */
  async status(): Promise<string> {
    return (await this.statusItem.locator('a').getAttribute('aria-label', { timeout: 1000 })) ?? '';
  }

  /** Shows the Problems view, and returns its rows as `file:line message`. */
  async problems(): Promise<string[]> {
    const view = this.page.locator('.markers-panel');
    if (!(await view.isVisible())) await this.command('Problems: Focus on Problems View');
    await view.waitFor();
    return view.locator('.monaco-list-row:visible').evaluateAll((rows) => {
      let file = '';
      return rows
        .sort((a, b) => Number(a.dataset.index) - Number(b.dataset.index))
        .flatMap((row) => {
          file = row.querySelector('.resource-label-container .label-name')?.textContent ?? file;
          const message = row.querySelector('.marker-message-line .marker-message')?.textContent;
          const line = /Ln (\d+)/.exec(row.querySelector('.marker-line')?.textContent ?? '')?.[1];
          return message ? [`${file}:${line} ${message}`] : [];
        });
    });
  }

  /** The lines that Test Results has on the screen. */
  async testOutput(): Promise<string> {
    const rows = this.page.locator('[id="workbench.parts.panel"] .xterm-rows:visible > div');
    return (await textsOf(rows)).filter(Boolean).join('\n');
  }

  /** The number of errors in the status bar. Unlike `problems`, it leaves the panel as it is. */
  async errorCount(): Promise<number> {
    return parseInt(await this.page.locator('[id="status.problems"]').innerText());
  }

  /** Without the hint that an older VS Code gives when F1 is pressed in a terminal. */
  async notifications(): Promise<string[]> {
    const texts = await textsOf(this.page.locator('.notification-toast .notification-list-item-message'));
    return texts.filter((text) => !text.startsWith('Some keybindings'));
  }

  /** Lets the window handle nothing for this long, as on a machine that is overloaded. */
  keepBusy(ms: number): Promise<void> {
    return this.page.evaluate((duration) => {
      for (const end = Date.now() + duration; Date.now() < end;);
    }, ms);
  }

  clipboard(): Promise<string> {
    return this.page.evaluate(() => navigator.clipboard.readText());
  }

  /** Writes artifacts/screenshots/<name>.png, and returns its path. */
  async screenshot(name: string): Promise<string> {
    const path = join(repoRoot, 'artifacts', 'screenshots', `${name}.png`);
    await this.page.screenshot({ path, timeout: 10_000 });
    return path;
  }

  #choice(label: string | RegExp): Locator {
    const labels = this.page.locator('.quick-input-list .monaco-list-row .label-name');
    return labels.getByText(label, { exact: true }).first();
  }
}

export async function textsOf(locator: Locator): Promise<string[]> {
  return (await locator.allInnerTexts()).map((text) => text.replace(/\s+/g, ' ').trim());
}
