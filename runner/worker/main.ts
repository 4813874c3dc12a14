/** A worker's entry point. It serves one run and ends, so nothing that a test does can reach a later run. */
import type { Config } from '@jest/types';
import inspector from 'node:inspector';
import { MutantSwitch } from '../../features/mutation/worker/mutant-switch';
import { Instrumenter } from '../../features/reach/compiler/instrumenter';
import { Recorder } from '../../features/reach/worker/recorder';
import { tapJest } from '../../features/records/worker/jest-taps';
import { ProcessObserver } from '../../features/records/worker/process-observer';
import { StepRecorder } from '../../features/trace/worker/step-recorder';
import { isForInspecting } from '../../features/unsaved/shared/unsaved-text';
import { prepareUnsavedReads, readUnsaved } from '../../features/unsaved/worker/unsaved-reads';
import { ValueRecorder } from '../../features/values/worker/value-recorder';
import { answerCalls, options, send } from '../answer-calls';
import { cacheFrameworkFiles } from '../framework-cache';
import { JestPackages } from '../jest-packages';
import type { RunConfig, WorkerCalls } from '../messages';
import { sendFrame } from './channel';
import { receiveCodeCaches, sendCodeCaches } from './code-caches';
import { FileRunner, type Recorders } from './file-runner';
import { RemoteTransformer } from './remote-transformer';
import { Spare } from './spare';

const inputs = options.places && new ProcessObserver(options.places, options.warm, true);
const jest = new JestPackages(options.jestRunner);
if (options.warm) prepareUnsavedReads(jest);
// `setTimeout` is saved now, because a custom environment may install fake timers for the whole process.
const { setTimeout } = globalThis;
let spare: Spare | undefined;
let fileRunner: FileRunner;
let recorders: Recorders | undefined;
let exitHandlersAtStart = 0;

const sharesCode = (runConfig: RunConfig) => options.warm && runConfig.reuseCompiled;

answerCalls({
  awaitDebugger: () => awaitDebugger((url) => send({ tether: 'event', name: 'debugger', args: url })),

  prepare(like) {
    if (sharesCode(like.runConfig)) receiveCodeCaches();
    spare = new Spare(jest, like);
  },

  warmUp: async () => (await spare?.step()) ?? false,

  async beginRun(runConfig) {
    if (spare && !spare.finish()) return false;
    if (!spare && sharesCode(runConfig)) receiveCodeCaches();
    if (runConfig.unsaved) readUnsaved(runConfig.unsaved.texts);
    jest.Resolver.clearDefaultResolverCache();
    fileRunner = await FileRunner.create(jest, runConfig);
    for (const [index, { config, resolver }] of fileRunner.contexts.entries()) {
      if (options.warm && index === 0)
        new RemoteTransformer(await jest.transformerPrototype(config), (each) => fileRunner.projectOf(each));
      if (runConfig.reuseCompiled) (await cacheFrameworkFiles(jest, config)).serve(resolver, config.id);
      if (options.warm) recorders ??= await recordersFor(runConfig, config);
    }
    const [first] = fileRunner.contexts;
    if (inputs && runConfig.places && first) {
      // Only a warm worker has the channel. And since any frame is a sign of life, an endless loop that writes files
      // would escape the time limit of a run on unsaved text.
      const reportsWrites = options.warm && !runConfig.unsaved;
      inputs.beginRun(runConfig.places, reportsWrites ? reportWrite : undefined);
      tapJest(jest, await jest.transformerPrototype(first.config), inputs);
      recorders = { ...recorders, inputs };
    }
    exitHandlersAtStart = exitHandlerCount();
    return true;
  },

  runFile: (job) => fileRunner.run(job, (name, args) => send({ tether: 'event', name, args }), recorders),

  endRun(limitMs) {
    // An open inspector would make the exit wait for the debugger to detach.
    if (options.debug) inspector.close();
    process.channel?.unref();
    if (options.warm) {
      // Node takes a while to see that it may exit, and the run need not wait for that.
      if (isIdle()) sendFrame({ type: 'exiting' });
      // The handler is added late, so that it runs after the exit handlers of the project's code.
      process.once('beforeExit', () => process.on('exit', handOver));
    }
    // The limit is timed in the worker, so that a busy machine is not mistaken for a leak. The second timer needs
    // another turn of the event loop, which happens only if there is a real leak.
    return new Promise((leaking) => setTimeout(() => setTimeout(leaking, 1).unref(), limitMs).unref());
  },
} satisfies WorkerCalls);

/**
 * Blocks until a debugger has attached and told the process to run. If the debugger does so before the wait has begun,
 * Node forgets it and waits for ever. So the address is announced only when Node reports that it is waiting.
 */
export function awaitDebugger(announce: (url: string | undefined) => void): void {
  // NODE_OPTIONS may have opened the inspector on another address.
  inspector.close();
  inspector.open(0, '127.0.0.1');
  const session = new inspector.Session();
  session.connect();
  session.once('NodeRuntime.waitingForDebugger', () => announce(inspector.url()));
  session.post('NodeRuntime.enable', (error) => {
    // Older releases of Node do not report that they are waiting.
    if (error) announce(inspector.url());
  });
  inspector.waitForDebugger();
  session.disconnect();
}

async function recordersFor(
  { recordsReach, unsaved }: RunConfig,
  config: Config.ProjectConfig,
): Promise<Recorders> {
  if (!recordsReach && !isForInspecting(unsaved)) return {};
  const transformer = await jest.transformerPrototype(config);
  const instrumenter = new Instrumenter(jest.Runtime.prototype, transformer);
  if (unsaved?.purpose === 'steps') return { steps: new StepRecorder(instrumenter, unsaved) };
  if (unsaved?.purpose === 'mutants') return { mutants: new MutantSwitch(instrumenter) };
  return unsaved?.purpose === 'values'
    ? { values: new ValueRecorder(instrumenter, unsaved.values) }
    : { reach: new Recorder(instrumenter) };
}

const reportWrite = (path: string) => sendFrame({ type: 'write', path });

const exitHandlerCount = () => process.listenerCount('exit') + process.listenerCount('beforeExit');

/**
 * Whether tests have left no exit handler and no active resource. The two pipes are stdout and stderr, which are always
 * listed.
 */
const isIdle = () =>
  exitHandlerCount() === exitHandlersAtStart &&
  process.getActiveResourcesInfo().join() === 'PipeWrap,PipeWrap';

function handOver(): void {
  try {
    sendFrame({ type: 'exiting' });
    // These runs have their own insertions in most modules, so their code would only displace that of the other runs.
    const { runConfig } = fileRunner;
    const hasOwnInsertions = ['steps', 'mutants'].includes(runConfig.unsaved?.purpose ?? '');
    if (sharesCode(runConfig) && !hasOwnInsertions) sendCodeCaches();
  } catch {
    // Jest has ended, or a test has broken something that the handover needs. The next worker then compiles the modules
    // itself.
  }
}
