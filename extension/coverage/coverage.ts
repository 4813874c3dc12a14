import { window, type Disposable } from 'vscode';
import { TetherError } from '../../protocol/tether-error';
import type { Folders } from '../folders';
import type { OwnJests } from '../own-jest/own-jests';
import { command } from '../ui/command';
import { CoverageProfile } from './coverage-profile';
import { runTestsAtLine } from './tests-at-line';

export function registerCoverage(folders: Folders, ownJests: OwnJests): Disposable {
  folders.forEach((folder) => void new CoverageProfile(folder));
  return command('runTestsAtLine', async () => {
    const editor = window.activeTextEditor;
    const folder = editor && folders.holding(editor.document.fileName);
    const holder = folder && ownJests.of(folder);
    if (!editor || !holder) throw new TetherError('Put the cursor on a source line of this workspace first.');
    if (editor.document.isDirty) await editor.document.save();
    await runTestsAtLine(holder, editor.document.fileName, editor.selection.active.line + 1);
  });
}
