import type { Config } from '@jest/types';
import type { JestHookSubscriber } from 'jest-watcher';
import { createRequire } from 'node:module';
import { storeFolderOf } from '../common/store-folder';
import { Checks } from '../features/check/watcher/checks';
import { ReachQueries } from '../features/reach/watcher/queries';
import { ReachSwitch } from '../features/reach/watcher/reach-switch';
import { ChangeTracker } from '../features/records/watcher/change-tracker';
import { Environments } from '../features/records/watcher/environments';
import { why } from '../features/records/watcher/why';
import { Store } from '../features/store/watcher/store';
import { StoreSync } from '../features/store/watcher/store-sync';
import type { RunnerClass } from '../features/unsaved/shared/unsaved-text';
import { UnsavedModules } from '../features/unsaved/watcher/modules';
import { UnsavedCommands } from '../features/unsaved/watcher/unsaved-commands';
import { UnsavedScheduler } from '../features/unsaved/watcher/unsaved-scheduler';
import { ValueRuns } from '../features/values/watcher/value-runs';
import type { Capability, DifferingVariable } from '../protocol/messages';
import { realPath } from '../protocol/paths';
import type { JestControls } from '../session/commands/jest-controls';
import { refusal, refuseFor } from '../session/commands/replies';
import { isAskedToRunInBand, mayKeepWarm } from '../session/config/in-band';
import { guarded, reportFault } from '../session/guard';
import type { Sender } from '../session/hub';
import { works } from '../session/patch-check';
import { usesOurRunner } from '../session/run-plan';
import type { Session } from '../session/session';
import type { WatchedFiles } from '../session/watched-files';
import { Dispatcher } from './dispatch/dispatcher';
import { onRunCrash } from './dispatch/run-failure';

interface Parts {
  session: Session;
  controls: JestControls;
  watchedFiles: WatchedFiles;
  hooks: JestHookSubscriber;
}

/**
 * Connects the watcher's hooks to the session. This runs after all plugins have subscribed, so our hooks are called
 * last.
 */
export function attach({ session, controls, watchedFiles, hooks }: Parts): {
  dispatcher: Dispatcher;
  reachSwitch: ReachSwitch;
} {
  const { config } = controls;
  const changes = new ChangeTracker(session, watchedFiles, config);
  session.watchedFiles = watchedFiles;
  const queries = new ReachQueries(session, changes);
  const modules = new UnsavedModules(session, changes);
  const scheduler = new UnsavedScheduler(session, modules, changes.keeper.runTimes, () => controls.config);
  const values = new ValueRuns({ session, changes, modules, queries, scheduler });
  const unsaved = new UnsavedCommands({ session, changes, modules, scheduler, values });
  const environments = new Environments(changes);
  const dispatcher = new Dispatcher(session, controls, changes, unsaved, environments);
  session.activity = () => dispatcher.activity;
  const reachSwitch = new ReachSwitch(
    session,
    () => controls.config,
    (isOn) => {
      if (isOn) changes.lookAgain();
      else {
        changes.keeper.forgetHits();
        store?.forgetEntries();
      }
      publishFiles();
    },
  );
  const { root } = changes.world.places;
  const storeFolder = storeFolderOf(root);
  const store = storeFolder ? new StoreSync(session, changes, new Store(storeFolder, root)) : undefined;
  const enqueue = dispatcher.command.bind(dispatcher);
  const checks = new Checks({ session, changes, queries, reachSwitch, config, store, scheduler, enqueue });
  const setEnvironment = async ({ variables }: { variables: DifferingVariable[] }, sender: Sender) => {
    if (!session.status.capabilities.includes('environment'))
      throw refusal(
        'unsupported',
        'Only a background Jest with workers takes variables. Restart this one with them.',
      );
    environments.set(sender, variables);
    if (dispatcher.isIdleWithEmptyQueue) environments.enter(sender);
    await changes.looks.pending;
    return environments.isEntered(sender)
      ? {}
      : { warnings: ["These results are of another shell's environment, whose run is under way."] };
  };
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
      case 'set-environment':
        return void setEnvironment(command, sender).then(answer, refuse);
      case 'check':
        return void checks.answer(command, sender).then(answer, refuse);
      case 'why':
        return void why(session, changes, command).then(answer, refuse);
      case 'dependents':
        if (command.onDisk) return answer({ files: changes.relatedTo([realPath(command.file)]) });
        return void modules.dependentsOf(command.file).then((files) => answer({ files }), refuse);
      default:
        return dispatcher.command(command, answer, sender);
    }
  };

  const publishFiles = () => {
    const inUse = watchedFiles.projectsInUse.map((project) => project.config);
    const capabilities = capabilitiesOf(inUse, config);
    if (session.reach.isOn) capabilities.push('reach');
    if (!reachSwitch.obstacles.some(Boolean)) capabilities.push('check');
    const seesVariables = capabilities.includes('unsaved') && works('inputs') && !isAskedToRunInBand(config);
    if (session.hello.background && seesVariables) capabilities.push('environment');
    session.updateStatus({ capabilities, mode: controls.mode });
    changes.publishFiles();
  };

  // Jest lists the test files right after each change. Changes wait here until then, because we need that list to tell
  // which test files a change affects.
  const pendingChanges: (() => void)[] = [];
  const applyChanges = () => pendingChanges.splice(0).forEach(guarded);
  watchedFiles.on('change', (project, batch) => {
    pendingChanges.push(() => {
      const { saved, affectsTests } = changes.apply(project, batch);
      dispatcher.saved(saved, affectsTests);
    });
    // Jest does not react if only snapshot files change, so the changes are applied even if no list comes.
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
  const { processInputs, globalSetups } = changes.world;
  if (works('inputs')) globalSetups.observe([config, ...projects]).catch(reportFault);
  session.on('reporting', () => processInputs.addLoadedModules(false));
  hooks.onTestRunComplete(() => guarded(() => processInputs.addLoadedModules(false)));
  publishFiles();
  watchedFiles
    .start()
    .then(() => prepareRunner(projects, config))
    .then(() => {
      // Judging a stored record needs Jest's file map and the compiler, which are both there by now.
      changes.store = store;
      return session.lookAtDisk();
    })
    .catch(reportFault);
  return { dispatcher, reachSwitch };
}

function capabilitiesOf(projects: Config.ProjectConfig[], config: Config.GlobalConfig): Capability[] {
  if (!projects.every(usesOurRunner)) return ['commands', 'run-options'];
  return [
    'commands',
    'run-options',
    'exact-selection',
    'debug',
    ...(mayKeepWarm() && works('compiler') ? ['unsaved' as const] : []),
    ...(config.coverageProvider === 'v8' ? [] : ['coverage-per-test' as const]),
  ];
}

/**
 * Loads our runner early. Jest loads a runner only when it has a test to run, which is too late to start a spare worker
 * for the first click.
 */
function prepareRunner(projects: Config.ProjectConfig[], config: Config.GlobalConfig): unknown {
  const path = projects.find(usesOurRunner)?.runner;
  if (!path) return undefined;
  return (createRequire(path)(path) as RunnerClass).prepare?.(config);
}
