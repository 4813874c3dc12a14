import { relative } from 'node:path';
import type { ChangedEvent } from '../../protocol/messages';
import { startWatcher } from '../runner/watcher';
import type { Project } from '../support/project';
import { until } from '../support/until';

/** A watcher with reach on that has run every test. It runs only on command. */
export async function recordAll(project: Project, nodeFlags: string[] = []) {
  const watcher = await startWatcher(project, [], { JEST_TETHER_REACH: 'on' }, nodeFlags);
  const { client, jest } = watcher;
  const changes: ChangedEvent[] = [];
  client.on('event', (event) => event.type === 'changed' && changes.push(event));
  expect((await watcher.send()).error).toBeUndefined();
  const results = () => client.model.files().flatMap((ref) => client.model.get(ref) ?? []);
  const nameOf = ({ file }: { file: string }) => relative(project.root, file);

  /** Saves a file, and returns the test files that this has outdated, without their endings. */
  async function save(name: string, text: string): Promise<string[]> {
    changes.length = 0;
    project.write({ [name]: text });
    await until(() => changes.some(({ changed }) => changed.includes(project.path(name))));
    return outdated();
  }

  /** Has Jest look at the disk, whether or not an event has come. */
  async function outdated(): Promise<string[]> {
    await jest.send({ type: 'why', file: project.root }).reply;
    return results()
      .flatMap((result) => (result.outdated ? nameOf(result).replace(/\.test\.\w+$/, '') : []))
      .sort();
  }

  return {
    ...watcher,
    save,
    outdated,
    /** Each changed input, as its kind and its name. */
    async why(name: string): Promise<string[]> {
      const { inputs, error } = await jest.send({ type: 'why', file: project.path(name) }).reply;
      expect(error).toBeUndefined();
      return inputs!.map(({ kind, file, name }) => `${kind} ${file ? nameOf({ file }) : name}`);
    },
    edit(name: string, from: string, to: string): Promise<string[]> {
      expect(project.read(name)).toContain(from);
      return save(
        name,
        project.read(name).replace(from, () => to),
      );
    },
    /** Returns every verdict, in the form of `stockVerdicts`. One save can come as two changes. */
    async runOutdated(): Promise<Record<string, string[]>> {
      do expect((await watcher.send(undefined, { outdated: true })).error).toBeUndefined();
      while (results().some(({ outdated }) => outdated));
      const verdicts = results().map((result) => [
        nameOf(result),
        result.error ? ['error'] : result.tests.map(({ titles, status }) => `${titles.join(' ')}: ${status}`),
      ]);
      return Object.fromEntries(verdicts);
    },
    /** The file's text, each line behind its state. */
    async picture(name: string): Promise<string[]> {
      const { lines, error } = await jest.send({ type: 'lines', file: project.path(name) }).reply;
      expect(error).toBeUndefined();
      return project
        .read(name)
        .split('\n')
        .map((text, index) => {
          const { state = '', outdated = false } = lines!.find(({ line }) => line === index + 1) ?? {};
          return `${(outdated ? `(${state})` : state).padEnd(12)}${text}`.trimEnd();
        });
    },
  };
}
