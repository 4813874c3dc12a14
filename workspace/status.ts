/** Sums up the state of all folders in a few words, for a status bar. */
import type { JestProcess } from '../client/jest-process';
import { counted } from '../common/text';
import type { ManagedWatcher } from '../project/launch/managed-watcher';
import type { RunMode } from '../project/settings/setup-settings';
import type { Folder } from './folder';
import type { TestFile } from './tree/marks';

export const RUN_MODE_NAMES: Record<RunMode, [label: string, description: string]> = {
  'on-demand': ['On demand', 'Only when you ask'],
  'on-save-test-file': ['On save of a test file', 'The test file that you save'],
  'on-save': ['On save', 'The tests that depend on the file that you save'],
  watch: ['Watch', 'The tests that depend on any file that changes on disk'],
  live: ['Live', 'The same, and as you type. Half-typed code really runs'],
};

export interface Status {
  state: 'running' | 'the run failed' | 'watching' | 'connected' | 'not connected';
  counts: TestFile['counts'];
  /** How many test files the current runs have finished, and how many they have in all. */
  progress?: { done: number; total: number };
  /** Short notes such as `filtered`. Each note appears once, even if it applies to several Jests. */
  words: string[];
  /** The state, the counts and the words in one line. */
  summary: string;
  /** A line for each Jest. */
  details: string[];
  isWarning: boolean;
  /** False for a project that has nothing to do with Jest. Such a project should show no sign of jest-tether. */
  usesJest: boolean;
}

interface Note {
  word?: string;
  detail: string;
  isWarning?: boolean;
}

export function statusOf(folders: readonly Folder[]): Status {
  const processes = folders.flatMap(({ client }) => client.processes);
  const notes = [...processes.map(noteOnProcess), ...folders.flatMap(notesOnManaged)];
  const words = [...new Set(notes.flatMap(({ word }) => word ?? []))];
  const files = folders.flatMap(({ tree }) => tree.files);
  const total = (name: keyof Status['counts']) => files.reduce((sum, { counts }) => sum + counts[name], 0);
  const [passed, failed, outdated] = [total('passed'), total('failed'), total('outdated')];
  const state = stateOf(folders, processes);
  const progress = progressOf(processes);
  const parts = [
    state,
    ...(progress ? [`${progress.done} of ${counted(progress.total, 'file')}`] : []),
    ...(passed + failed + outdated > 0 ? [`${passed} passed`, `${failed} failed`] : []),
    ...(outdated > 0 ? [`${outdated} outdated`] : []),
    ...words,
  ];
  return {
    state,
    counts: { passed, failed, outdated },
    progress,
    words,
    summary: `Jest: ${parts.join(', ')}`,
    details: notes.map(({ detail }) => detail),
    isWarning: notes.some(({ isWarning }) => isWarning),
    usesJest: notes.length > 0 || folders.some(({ hasItems, namesJest }) => hasItems || namesJest),
  };
}

function progressOf(processes: JestProcess[]): Status['progress'] {
  const all = processes.flatMap(({ progress }) => progress ?? []);
  if (all.length === 0) return undefined;
  return all.reduce((sum, { done, total }) => ({ done: sum.done + done, total: sum.total + total }));
}

function stateOf(folders: readonly Folder[], processes: JestProcess[]): Status['state'] {
  if (folders.some(({ runs }) => runs.isRunning)) return 'running';
  if (folders.some(({ tracker }) => tracker.failure)) return 'the run failed';
  if (processes.some(({ info }) => info.watching)) return 'watching';
  return processes.length > 0 ? 'connected' : 'not connected';
}

function noteOnProcess({ info, status }: JestProcess): Note {
  const name = `Jest ${info.jestVersion} (pid ${info.pid})${info.background ? ', started by jest-tether start' : ''}`;
  if (status.stuck) return { word: 'restart needed', detail: `${name}: ${status.stuck}`, isWarning: true };
  if (status.configChanged && !info.owner) {
    const detail = `${name} is out of date: its config has changed. Quit it and start it again.`;
    return { word: 'out of date', detail, isWarning: true };
  }
  const { files, onlyFailures, pathPattern, namePattern } = status.mode ?? {};
  const filters = [
    ...(onlyFailures ? ['only failed tests'] : []),
    ...(pathPattern ? [`file pattern /${pathPattern}/`] : []),
    ...(namePattern ? [`name pattern /${namePattern}/`] : []),
  ];
  const mode = files && !info.owner ? [`watching ${files} files`, ...filters] : filters;
  // The editor's own Jest takes its patterns from the test script, so they leave out nothing that `npm test` runs.
  const isFiltered = info.owner ? onlyFailures : filters.length > 0;
  return { word: isFiltered ? 'filtered' : undefined, detail: [name, ...mode].join(', ') };
}

function notesOnManaged({ pool, namesJest, notices: { settingsError } }: Folder): Note[] {
  if (settingsError) return [{ word: 'check settings', detail: settingsError, isWarning: true }];
  const unreadable = namesJest || pool.watchers.length > 0 ? pool.unreadable : [];
  const notes: Note[] = [
    ...unreadable.map(({ message }) => ({
      word: 'cannot read a file',
      detail: message,
      isWarning: true,
    })),
    ...pool.watchers.flatMap(notesOnWatcher),
  ];
  const unstartedSecondaryConfigs = pool.watchers.filter(
    ({ setup, projects }) => setup.isSecondaryConfig && !projects,
  );
  if (notes.length > 0 && unstartedSecondaryConfigs.length > 0)
    notes.push({
      detail: `${counted(unstartedSecondaryConfigs.length, 'further config')} not started: see Choose Config in the menu`,
    });
  if (notes.length > 0 || pool.watchers.length === 0 || pool.terminalWatchers.length > 0) return notes;
  return [{ detail: pool.paused ? 'Jest is stopped' : 'Jest starts when it is needed' }];
}

function notesOnWatcher({ state, failure, setup }: ManagedWatcher): Note[] {
  if (failure) return [{ word: 'did not start', detail: failure.message, isWarning: true }];
  if (state === 'starting') return [{ word: 'starting', detail: `Starting Jest in ${setup.name}` }];
  if (state === 'stopped') return [];
  const mode = RUN_MODE_NAMES[setup.settings.runMode][0].toLowerCase();
  return [{ word: mode, detail: `The editor's own Jest in ${setup.name} runs tests: ${mode}` }];
}
