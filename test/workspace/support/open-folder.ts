/** A Workspace with one folder and no editor around it. The Jests are real. */
import { rmSync } from 'node:fs';
import { join, relative } from 'node:path';
import { textOf } from '../../../common/folders';
import type { Place } from '../../../project/launch/launch-error';
import { resolveSettings, type RawSettings } from '../../../project/settings/settings';
import { WatcherSlots } from '../../../project/launch/watcher-slots';
import { parseOutline } from '../../../workspace/outline/parse';
import type { LineState, Value } from '../../../protocol/messages';
import { messageOf } from '../../../protocol/tether-error';
import type { Debugger } from '../../../workspace/editor';
import type { FolderOptions } from '../../../workspace/folder';
import { FolderScope } from '../../../workspace/folder-scope';
import { statusOf } from '../../../workspace/status';
import type { Parse } from '../../../workspace/tree/parser';
import { WorkQueue } from '../../../workspace/work-queue';
import { Workspace } from '../../../workspace/workspace';
import { onTestEnd } from '../../support/cleanup';
import { repoRoot } from '../../support/install';
import type { Project } from '../../support/project';
import { replaceFile } from './follow-runs';
import { picture, shows } from './shows';
import { TextView } from './text-view';

interface Options extends Partial<Pick<FolderOptions, 'queue' | 'pathMap' | 'memory' | 'maySave'>> {
  root?: string;
  /** The roots of the window's other folders. */
  otherRoots?: string[];
  /** By default no managed watcher starts by itself. A test may change the object later. */
  settings?: RawSettings;
  vscodeJestSettings?: RawSettings;
  debugger?: Debugger;
  parse?: Parse;
}

export const parseAtOnce: Parse = async (text, file) => parseOutline(text, file);

export function openFolder(project: Project, options: Options = {}) {
  const { root = project.root, settings = { autoStart: false }, vscodeJestSettings = {} } = options;
  const workspace = new Workspace({
    editorName: 'test',
    bundles: join(repoRoot, 'dist'),
    env: project.env,
    slots: new WatcherSlots(() => 3),
    parse: options.parse ?? parseAtOnce,
    onOutput: () => {},
  });
  /** What the user was told, such as `error: ...`. */
  const told: string[] = [];
  const loggedErrors: string[] = [];
  const logError = (error: unknown) => void loggedErrors.push(messageOf(error));
  const buttons = (remedies: string[], place?: Place) =>
    `[${[...(place ? [`open:${relative(root, place.file)}:${place.line ?? ''}`] : []), ...remedies].join(' ')}]`;
  const view = new TextView(root);
  const lines = { isShown: true, byFile: new Map<string, LineState[]>() };
  const values = new Map<string, Value[]>();
  const memory = new Map<string, unknown>();
  const folder = workspace.addFolder({
    queue: new WorkQueue(logError),
    memory: { get: (key) => memory.get(key), update: (key, value) => memory.set(key, value) },
    debugger: { launchEntries: () => [], debug: () => Promise.reject(new Error('There is no debugger.')) },
    maySave: async () => true,
    ...options,
    scope: new FolderScope('shop', root, options.otherRoots),
    socketFolder: project.socketFolder,
    view,
    lineView: { isShown: () => lines.isShown, show: (file, states) => void lines.byFile.set(file, states) },
    valueView: { show: (file, all) => void values.set(file, all) },
    readSettings: () => resolveSettings('shop', settings, vscodeJestSettings),
    messages: {
      log: () => {},
      logError,
      remark: (text) => void told.push(`remark: ${text}`),
      warn: (text, remedies = [], place) => void told.push(`warning: ${text} ${buttons(remedies, place)}`),
      showError: (error, remedies, place) =>
        void told.push(`error: ${messageOf(error)}${remedies ? ` ${buttons(remedies, place)}` : ''}`),
    },
  });
  onTestEnd(() => workspace.removeFolder(folder));

  /** Opens the file and shows it, as the only one. */
  function open(name: string) {
    const fileName = join(root, name);
    let edited: string | undefined;
    const document = {
      fileName,
      version: 1,
      get isDirty() {
        return edited !== undefined;
      },
      getText: () => edited ?? textOf(fileName),
      /** With no text, reverts. */
      edit(text?: string) {
        edited = text;
        document.version++;
        workspace.didEdit(fileName);
      },
      async save() {
        workspace.willSave(fileName);
        replaceFile(project, name, document.getText());
        edited = undefined;
        workspace.didSave(fileName);
        return true;
      },
      close: () => workspace.didClose(fileName),
    };
    workspace.didOpen(document);
    workspace.didShow([document], document);
    return document;
  }

  /** The names that tests passed to `ran` during the action, whose promise must hold the end of its run. */
  async function ranBy(action: () => Promise<unknown>): Promise<string[]> {
    project.takeRan();
    await action();
    return project.takeRan().sort();
  }

  return {
    workspace,
    folder,
    view,
    lines,
    values,
    told,
    loggedErrors,
    open,
    ranBy,
    status: () => statusOf(workspace.folders).summary,
    showsTree: (expected: string, details?: Parameters<TextView['picture']>[0]) =>
      shows(() => view.picture(details), picture(expected)),
    /** An outdated state is in parentheses, as in `2 passed, 3 (failed)`. */
    showsLinesOf: (name: string) => (expected: string) =>
      shows(
        () =>
          lines.byFile
            .get(join(root, name))
            ?.map(({ line, state, outdated }) => (outdated ? `${line} (${state})` : `${line} ${state}`))
            .join(', '),
        expected,
      ),
    click: (label: string, nth = 0) => ranBy(() => folder.runs.run({ include: [view.target(label, nth)] })),
    /** Changes the disk, or with no text deletes the file, and tells of it as an editor's file watcher would. */
    change(name: string, text?: string) {
      if (text === undefined) rmSync(project.path(name));
      else replaceFile(project, name, text);
      folder.didChangeOnDisk(join(root, name), { isDeleted: text === undefined });
    },
  };
}
