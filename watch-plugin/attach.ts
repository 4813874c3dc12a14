import type { Config } from '@jest/types';
import type { JestHookSubscriber } from 'jest-watcher';
import { createRequire } from 'node:module';
import { mayKeepWarm } from '../config/in-band';
import type { Capability } from '../protocol/messages';
import { realPath } from '../protocol/paths';
import { usesOurRunner } from '../session/agent-plan';
import { guarded, reportFault } from '../session/guard';
import { works } from '../session/patch-check';
import type { Session } from '../session/session';
import type { RunnerStatics } from '../session/unsaved';
import type { WatchedFiles } from '../session/watched-files';
import { ChangeTracker } from './change-tracker';
import { ConfigWatch } from './config-watch';
import { Dispatcher } from './dispatcher';
import { FolderMoves } from './folder-moves';
import type { JestControls } from './jest-controls';
import { ReachQueries } from './reach/queries';
import { ReachSwitch } from './reach/reach-switch';
import { refusal, refuseFor } from './replies';
import { onRunCrash } from './run-crashes';
import { UnsavedRunner } from './unsaved/unsaved-runner';
import { UnsavedModules } from './unsaved/modules';
import { UnsavedCommands } from './unsaved/unsaved-commands';
import { UnsavedQueue } from './unsaved/unsaved-queue';
import { ValueRuns } from './unsaved/value-runs';

interface Parts {
  session: Session;
  controls: JestControls;
  watchedFiles: WatchedFiles;
  hooks: JestHookSubscriber;
}

/** Wires the watcher's hooks to the session. Runs after all plugins have subscribed, so ours are called last. */
export function attach({ session, controls, watchedFiles, hooks }: Parts): {
  dispatcher: Dispatcher;
  reachSwitch: ReachSwitch;
} {
  const { config } = controls;
  const changes = new ChangeTracker(session, watchedFiles, config);
  session.watchedFiles = watchedFiles;
  const queries = new ReachQueries(session, changes);
  const modules = new UnsavedModules(session, changes);
  const unsavedRunner = new UnsavedRunner(session, modules, changes.outputs, () => controls.config);
  const values = new ValueRuns({ session, changes, modules, queries, unsavedRunner });
  const unsaved = new UnsavedCommands({ session, changes, modules, unsavedRunner, values });
  const dispatcher = new Dispatcher(session, controls, changes, new UnsavedQueue(unsaved));
  session.activity = () => dispatcher.activity;
  const reachSwitch = new ReachSwitch(
    session,
    () => controls.config,
    () => {
      changes.forgetRecordings();
      publishFiles();
    },
  );
  session.onCommand = (command, answer, sender) => {
    const refuse = (error: unknown) => refuseFor([{ answer }], error);
    if (['lines', 'reach', 'value'].includes(command.type) && reachSwitch.refusal)
      return refuse(refusal('unsupported', reachSwitch.refusal));
    switch (command.type) {
      case 'set-reach':
        reachSwitch.set(command.on);
        return answer({});
      case 'lines':
      case 'reach':
        return void queries
          .answer(command, command.unsaved ? unsaved.stateOf(sender) : undefined)
          .then(answer, refuse);
      case 'dependents':
        if (command.onDisk) return answer({ files: changes.relatedTo([realPath(command.file)]) });
        return void modules.dependentsOf(command.file).then((files) => answer({ files }), refuse);
      default:
        return dispatcher.command(command, answer, sender);
    }
  };

  const folderMoves = new FolderMoves(watchedFiles);
  const publishFiles = () => {
    const inUse = watchedFiles.projectsInUse.map((project) => project.config);
    const capabilities = capabilitiesOf(inUse, config);
    if (session.reach.isRecording) capabilities.push('reach');
    session.updateStatus({ capabilities, mode: controls.mode });
    if (changes.publishFiles()) folderMoves.follow();
  };

  // Jest lists the test files right after each change, and only with that list can we tell which ones it affects.
  const unlisted: (() => void)[] = [];
  const applyChanges = () => unlisted.splice(0).forEach(guarded);
  watchedFiles.on('change', (project, batch) => {
    unlisted.push(() => {
      const { saved, affectsTests } = changes.apply(project, batch);
      dispatcher.saved(saved, affectsTests);
    });
    // Jest does not react to a change of snapshot files alone.
    queueMicrotask(applyChanges);
  });
  hooks.onFileChange(() => {
    guarded(publishFiles);
    applyChanges();
    dispatcher.filesChanged();
  });
  hooks.shouldRunTestSuite(({ testPath: file, config: project }) =>
    Promise.resolve(guarded(() => dispatcher.shouldRun(session.projectNames.refOf(project, file))) ?? true),
  );
  hooks.onTestRunComplete((results) => guarded(() => dispatcher.runCompleted(results)));
  onRunCrash((printed) => dispatcher.runCrashed(printed));

  const projects = watchedFiles.projects.map((project) => project.config);
  const configWatch = new ConfigWatch(config, projects, (differs) =>
    session.updateStatus({ configChanged: differs || undefined }),
  );
  session.on('file-ran', (result, run, project, { usedFiles, recording }) => {
    guarded(() => changes.recorded(result, project, recording));
    setImmediate(() => guarded(() => changes.ran(result, run, project, usedFiles)));
  });
  session.on('transformers-read', (...read) =>
    setImmediate(() => guarded(() => changes.transformersRead(...read))),
  );
  session.on('reporting', () => configWatch.addLoadedModules());
  hooks.onTestRunComplete(() => guarded(() => configWatch.addLoadedModules()));
  publishFiles();
  watchedFiles
    .start()
    .then(() => prepareRunner(projects, config))
    .catch(reportFault);
  return { dispatcher, reachSwitch };
}

function capabilitiesOf(projects: Config.ProjectConfig[], config: Config.GlobalConfig): Capability[] {
  if (!projects.every(usesOurRunner)) return ['commands'];
  return [
    'commands',
    'exact-selection',
    'debug',
    ...(mayKeepWarm() && works('compiler') ? ['unsaved' as const] : []),
    ...(config.coverageProvider === 'v8' ? [] : ['coverage-per-test' as const]),
  ];
}

/** Jest loads a runner only when it has a test for it, which is too late to make a spare worker for the first click. */
function prepareRunner(projects: Config.ProjectConfig[], config: Config.GlobalConfig): unknown {
  const path = projects.find(usesOurRunner)?.runner;
  if (!path) return undefined;
  return (createRequire(path)(path) as RunnerStatics).prepare?.(config);
}
