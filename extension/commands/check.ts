import {
  Diagnostic,
  type DiagnosticCollection,
  DiagnosticSeverity,
  Disposable,
  languages,
  Range,
  Uri,
  workspace as vscodeWorkspace,
} from 'vscode';
import { groupBy } from '../../common/maps';
import { counted } from '../../common/text';
import { summaryLineOf } from '../../features/check/editor/outcome';
import { describeUntested, type UntestedLine } from '../../features/check/editor/untested-lines';
import type { Folder } from '../../workspace/folder';
import type { Workspace } from '../../workspace/workspace';
import { command, inform, log, warn } from '../messages';
import { savesBeforeTests } from '../settings';
import { END_OF_LINE } from '../text';

/** Registers Jest: Check. A file's untested lines stay in Problems until the next check, or until the file is edited. */
export function registerCheck(workspace: Workspace): Disposable {
  const problems = languages.createDiagnosticCollection('jestTether.check');
  return Disposable.from(
    problems,
    vscodeWorkspace.onDidChangeTextDocument(({ document, contentChanges }) => {
      if (contentChanges.length > 0) problems.delete(document.uri);
    }),
    command('check', async () => {
      if (savesBeforeTests()) await vscodeWorkspace.saveAll();
      problems.clear();
      await Promise.all(workspace.foldersWithTests.map((folder) => check(folder, workspace, problems)));
    }),
  );
}

async function check(folder: Folder, workspace: Workspace, problems: DiagnosticCollection): Promise<void> {
  const outcome = await folder.check.run();
  if (!outcome) return;
  const { untested, failures, failedBefore, runFailures, warnings, whyLinesAreUnknown, lineWarnings } =
    outcome;
  for (const [file, lines] of groupBy(untested, ({ file }) => file))
    problems.set(Uri.file(file), lines.map(diagnosticOf));
  for (const warning of lineWarnings) log.warn(warning);
  const sentences = [
    `${workspace.folders.length > 1 ? `${folder.scope.name}: ` : ''}${summaryLineOf(outcome)}.`,
    ...(failedBefore.length > 0
      ? [`${counted(failedBefore.length, 'failure')} also happened before the change.`]
      : []),
    ...(untested.length > 0 ? [`Problems lists ${counted(untested.length, 'untested changed line')}.`] : []),
    ...runFailures,
    ...warnings,
    ...whyLinesAreUnknown,
  ];
  (failures.length + runFailures.length > 0 ? warn : inform)(sentences.join(' '));
}

function diagnosticOf({ line, state }: UntestedLine): Diagnostic {
  const severity = state === 'unreached' ? DiagnosticSeverity.Warning : DiagnosticSeverity.Information;
  const diagnostic = new Diagnostic(
    new Range(line - 1, 0, line - 1, END_OF_LINE),
    describeUntested({ state }),
    severity,
  );
  diagnostic.source = 'Jest: Check';
  return diagnostic;
}
