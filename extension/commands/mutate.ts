import {
  Diagnostic,
  DiagnosticSeverity,
  Disposable,
  languages,
  ProgressLocation,
  Range,
  Uri,
  window,
  workspace as vscodeWorkspace,
} from 'vscode';
import { selectedLinesOf } from '../../common/lines';
import type { ChosenLines } from '../../features/mutation/editor/folder-mutants';
import { describeSurvivor } from '../../features/mutation/editor/mutant-text';
import type { Mutant } from '../../protocol/mutants';
import type { Folder } from '../../workspace/folder';
import type { Run } from '../../workspace/runs/run';
import type { Workspace } from '../../workspace/workspace';
import { command, inform } from '../messages';
import { savesBeforeTests } from '../settings';

/** Registers Jest: Mutate Changed Lines, which takes the selected lines instead if there are any. */
export function registerMutate(workspace: Workspace): Disposable {
  const problems = languages.createDiagnosticCollection('jestTether.mutants');
  const followed = new WeakSet<Folder>();
  const follow = (folder: Folder) => {
    if (followed.has(folder)) return;
    followed.add(folder);
    folder.mutants.on('survivors', (file, mutants) =>
      problems.set(
        Uri.file(file),
        mutants.map((mutant) => diagnosticOf(mutant, folder.scope.root)),
      ),
    );
  };
  return Disposable.from(
    problems,
    command('mutate', async () => {
      if (savesBeforeTests()) await vscodeWorkspace.saveAll();
      const chosen = selectedLines();
      const owner = chosen && workspace.folderOf(chosen.file);
      for (const folder of owner ? [owner] : workspace.foldersWithTests) {
        follow(folder);
        const summary = await mutate(folder, owner && chosen);
        if (!summary) return;
        inform(`${workspace.folders.length > 1 ? `${folder.scope.name}: ` : ''}${summary}`);
      }
    }),
  );
}

function selectedLines(): ChosenLines | undefined {
  const editor = window.activeTextEditor;
  if (!editor || editor.selection.isEmpty) return undefined;
  return { file: editor.document.fileName, lines: selectedLinesOf(editor.selection) };
}

function mutate({ mutants }: Folder, chosen?: ChosenLines): Thenable<string | undefined> {
  const options = { location: ProgressLocation.Notification, title: 'Jest', cancellable: true };
  return window.withProgress(options, (progress, token) => {
    const { run, summary } = mutants.start(chosen);
    const report = (reporting: Run, message: string) => reporting === run && progress.report({ message });
    progress.report({ message: 'Checking the tests before the mutants' });
    token.onCancellationRequested(() => run.stop());
    mutants.on('progress', report);
    return summary.finally(() => mutants.off('progress', report));
  });
}

function diagnosticOf(mutant: Mutant, root: string): Diagnostic {
  const { line, column, endLine, endColumn } = mutant;
  const range = new Range(line - 1, column - 1, endLine - 1, endColumn - 1);
  const diagnostic = new Diagnostic(range, describeSurvivor(mutant, root), DiagnosticSeverity.Warning);
  diagnostic.source = 'Jest: Mutate';
  return diagnostic;
}
