import type { ManagedWatcher } from '../../launch/managed-watcher';
import type { MenuEntry, Note, StatusSource } from '../ui/status-bar';
import { asLabel } from '../ui/text';
import type { FolderJest } from './folder-jest';
import { MODE_NAMES } from './run-mode';

function noteOn({ state, failure, setup }: ManagedWatcher): Note[] {
  if (failure) return [{ text: 'did not start', tooltip: failure.message, warning: true }];
  if (state === 'starting') return [{ text: 'starting', tooltip: `Starting Jest in ${setup.name}` }];
  if (state === 'stopped') return [];
  const mode = MODE_NAMES[setup.settings.runMode][0].toLowerCase();
  return [{ text: mode, tooltip: `The editor's own Jest in ${setup.name} runs tests: ${mode}` }];
}

function notesOn({ own, notices: { settingsError } }: FolderJest): Note[] {
  if (settingsError) return [{ text: 'check settings', tooltip: settingsError, warning: true }];
  const notes = own.watchers.flatMap(noteOn);
  if (notes.length > 0 || own.watchers.length === 0 || own.terminalWatchers.length > 0) return notes;
  return [{ tooltip: own.paused ? 'Jest is stopped' : 'Jest starts when it is needed' }];
}

function runModeEntry({ folder: { workspaceFolder }, own }: FolderJest, isOneOfSeveral: boolean): MenuEntry {
  const modes = new Set(own.watchers.map(({ setup }) => MODE_NAMES[setup.settings.runMode][0]));
  return {
    label: `$(settings) Run Mode${isOneOfSeveral ? ` of ${asLabel(workspaceFolder.name)}` : ''}...`,
    description: [...modes].join(', '),
    command: 'jestTether.chooseRunMode',
    args: [workspaceFolder.uri],
  };
}

export const statusOf = (all: () => FolderJest[]): StatusSource => ({
  // The item says each word once, however many watchers it is true of.
  notes: () =>
    all()
      .flatMap(notesOn)
      .map((note, index, notes) =>
        notes.findIndex(({ text }) => text === note.text) < index ? { ...note, text: undefined } : note,
      ),
  menu: () => {
    const withJest = all().filter(({ own }) => own.watchers.length > 0);
    const isUp = withJest.some(({ own }) =>
      own.watchers.some(({ state }) => state === 'running' || state === 'starting'),
    );
    const entry = (label: string, name: string): MenuEntry => ({ label, command: `jestTether.${name}` });
    return [
      ...withJest.map((each) => runModeEntry(each, withJest.length > 1)),
      ...(isUp
        ? [
            entry('$(debug-restart) Restart Jest', 'restartJest'),
            entry('$(stop-circle) Stop Jest', 'stopJest'),
          ]
        : [entry('$(play) Start Jest', 'startJest')]),
      entry("$(terminal) Show Jest's Output", 'showOutput'),
      entry('$(tools) Set Up...', 'setUp'),
    ];
  },
});
