/**
 * Our own end of the socket, in this process. A test publishes protocol events through it, to see what a client makes of
 * them. Nothing here stands in for Jest: what Jest makes us send is tested with real ones.
 */
import type {
  Command,
  FileResult,
  JestEvent,
  JestHello,
  TestResult,
  TestStatus,
} from '../../protocol/messages';
import { ResultStore } from '../../protocol/results';
import { type Answer, Hub } from '../../session/hub';
import { onTestEnd } from './cleanup';
import type { Project } from './project';
import { until } from './until';

export const verdict = (title: string, status: TestStatus, more: Partial<TestResult> = {}): TestResult => ({
  titles: title.split(' > '),
  nth: 0,
  status,
  ...more,
});

export const failure = (title: string, line: number, message: string): TestResult =>
  verdict(title, 'failed', { errors: [{ message, line, stack: [] }] });

export function openHub(project: Project, testFiles: string[]) {
  const { root: rootDir } = project;
  const results = new ResultStore();
  const received: { command: Command; answer: Answer }[] = [];
  const status = { type: 'status' as const, capabilities: ['commands', 'exact-selection'] };
  const projects = [{ name: null, rootDir, files: testFiles.map((name) => project.path(name)) }];
  const files = { type: 'files' as const, projects };
  process.env.JEST_TETHER_DIR = project.socketFolder;
  const hub = new Hub({
    lookAtDisk: () => undefined,
    rootDir,
    initialState: () => [
      hello,
      status,
      files,
      ...results.all().map((result) => ({ type: 'file-result' as const, ...result })),
    ],
    summary: () => ({ hello, status, files, running: false }),
    pendingChanges: () => undefined,
    onCommand: (command, answer) => void received.push({ command, answer }),
  });
  const hello: JestHello = {
    type: 'hello',
    protocol: 1,
    version: '0.0.0',
    id: hub.id,
    pid: process.pid,
    rootDir,
    jestVersion: '30.0.0',
    watching: true,
  };
  onTestEnd(() => hub.close());
  const refOf = (name: string) => ({ file: project.path(name), project: null });
  let runs = 0;

  function publish(event: JestEvent): void {
    results.apply(event);
    hub.broadcast(event);
  }

  function publishRun(name: string, result: Partial<FileResult>, commands: string[] = []): number {
    const run = ++runs;
    publish({ type: 'run-start', run, commands });
    publish({ type: 'file-start', run, ...refOf(name) });
    publish({ type: 'file-result', run, ...refOf(name), tests: [], ...result });
    publish({ type: 'run-end', run, outcome: 'completed' });
    return run;
  }

  const nextCommand = () => until(() => received.shift());

  return {
    publish,
    publishRun,
    nextCommand,
    refOf,
    close: () => hub.close(),
    publishChange: (changed: string, ...affected: string[]) =>
      publish({ type: 'changed', changed: [project.path(changed)], affected: affected.map(refOf) }),
    /** Answers the next command with a run that has this result, and returns the command. */
    async answerWithRun(name: string, result: Partial<FileResult>): Promise<any> {
      const { command, answer } = await nextCommand();
      answer({ run: publishRun(name, result, [command.id]) });
      return command;
    },
  };
}
