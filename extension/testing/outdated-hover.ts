import { type Disposable, Hover, languages, MarkdownString } from 'vscode';
import { outdatedCausesAt } from '../../features/records/editor/outdated-causes';
import type { Workspace } from '../../workspace/workspace';

/** Registers the hover that says what has changed since an outdated test ran. */
export const registerOutdatedHover = (workspace: Workspace): Disposable =>
  languages.registerHoverProvider(
    { scheme: 'file' },
    {
      async provideHover({ fileName }, { line }) {
        const folder = workspace.folderOf(fileName);
        const causes = folder ? await outdatedCausesAt(folder, folder.scope.root, fileName, line + 1) : [];
        if (causes.length === 0) return undefined;
        const text = new MarkdownString('**Jest:** This result is outdated\n\n');
        for (const cause of causes) text.appendText(cause).appendMarkdown('  \n');
        return new Hover(text);
      },
    },
  );
