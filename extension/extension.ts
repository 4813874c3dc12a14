import {
  Disposable,
  type ExtensionContext,
  type TextDocument,
  window,
  workspace as vscodeWorkspace,
} from 'vscode';
import { WatcherSlots } from '../project/launch/watcher-slots';
import { Parser } from '../workspace/tree/parser';
import { Workspace } from '../workspace/workspace';
import { registerMcpServer } from './agents';
import { registerCheck } from './commands/check';
import { registerMutate } from './commands/mutate';
import { registerReview } from './commands/review';
import { registerRunCommands } from './commands/runs';
import { registerSnapshotCommands } from './commands/snapshots';
import { registerWatcherCommands, warnOfVscodeJest } from './commands/watchers';
import { Folders } from './folders';
import { command, JestOutput, log, logError } from './messages';
import { registerReach } from './reach/hover';
import { LineBars } from './reach/line-bars';
import { explainRestriction } from './restricted';
import { maxWatchers } from './settings';
import { StatusBar } from './status-bar';
import { registerStepBack } from './step-back';
import { registerOutdatedHover } from './testing/outdated-hover';
import { InlineValues } from './values';

export function activate(context: ExtensionContext): void {
  if (vscodeWorkspace.isTrusted) return start(context);
  const restriction = explainRestriction(context);
  const granted = vscodeWorkspace.onDidGrantWorkspaceTrust(() => {
    restriction.dispose();
    start(context);
  });
  context.subscriptions.push(restriction, granted);
}

function start(context: ExtensionContext): void {
  const output = new JestOutput();
  const parser = new Parser(context.asAbsolutePath('dist/parser.cjs'), logError);
  const bundles = context.asAbsolutePath('dist/node_modules/jest-tether/dist');
  const carriedPackage = context.asAbsolutePath('dist/jest-tether.tar.br');
  const workspace = new Workspace({
    editorName: 'VS Code',
    bundles,
    env: process.env,
    slots: new WatcherSlots(maxWatchers),
    parse: parser.parse,
    onOutput: output.write,
  });
  const documents = followDocuments(workspace);
  const lineBars = new LineBars();
  const values = new InlineValues(workspace);
  const folders = new Folders(workspace, context.workspaceState, { lineView: lineBars, valueView: values });
  workspace.on('change', () => warnOfVscodeJest(folders, context.globalState));
  context.subscriptions.push(
    new Disposable(() => workspace.removeAllListeners()),
    documents,
    folders,
    new StatusBar(workspace),
    registerRunCommands(workspace, folders),
    registerCheck(workspace),
    registerMutate(workspace),
    registerWatcherCommands(folders),
    registerSnapshotCommands(workspace, folders),
    registerReview(workspace),
    registerReach(workspace, lineBars),
    registerStepBack(workspace, folders),
    registerMcpServer(workspace, context, carriedPackage),
    registerOutdatedHover(workspace),
    lineBars,
    values,
    command('setUp', async (uri) =>
      (await import('./wizard/wizard')).runWizard(uri, { bundles, carriedPackage, output }),
    ),
    command('showOutput', () => output.show()),
    command('showLog', () => log.show()),
    parser,
    output,
    log,
  );
  log.info('Started.');
}

function followDocuments(workspace: Workspace): Disposable {
  const isFile = ({ uri }: TextDocument) => uri.scheme === 'file';
  const didOpen = (document: TextDocument) => isFile(document) && workspace.didOpen(document);
  const didShow = () => {
    const active = window.activeTextEditor?.document;
    const visible = window.visibleTextEditors.map(({ document }) => document).filter(isFile);
    workspace.didShow(visible, active && isFile(active) ? active : undefined);
  };
  const forward = (method: 'didEdit' | 'didClose' | 'willSave' | 'didSave', document: TextDocument) =>
    isFile(document) && workspace[method](document.fileName);
  vscodeWorkspace.textDocuments.forEach(didOpen);
  didShow();
  return Disposable.from(
    vscodeWorkspace.onDidOpenTextDocument(didOpen),
    vscodeWorkspace.onDidChangeTextDocument(({ document }) => forward('didEdit', document)),
    vscodeWorkspace.onDidCloseTextDocument((document) => forward('didClose', document)),
    vscodeWorkspace.onWillSaveTextDocument(({ document }) => forward('willSave', document)),
    vscodeWorkspace.onDidSaveTextDocument((document) => forward('didSave', document)),
    window.onDidChangeActiveTextEditor(didShow),
    window.onDidChangeVisibleTextEditors(didShow),
  );
}
