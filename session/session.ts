/**
 * The session holds what the reporter and the runner share with the watch plugin. It outlives them, because Jest makes
 * a new reporter and a new runner for every run.
 */
import type { AggregatedResult } from '@jest/test-result';
import type { Config } from '@jest/types';
import { EventEmitter } from 'node:events';
import { existsSync } from 'node:fs';
import { ReachState } from '../features/reach/shared/reach-state';
import type { Places } from '../features/records/observer/uses';
import type { CompilerAccess, SameTypes } from '../features/records/shared/compiling';
import type { CompilerReads, RecordKeeping } from '../features/records/shared/observation';
import { version } from '../package.json';
import { isEnabled, OLDEST_JEST, jestTooOldMessage } from '../protocol/enabled';
import {
  type Command,
  type FileRef,
  type FilesEvent,
  type JestEvent,
  type JestHello,
  PROTOCOL_VERSION,
  type RunEndEvent,
  type StatusEvent,
  type Summary,
  type TestRef,
} from '../protocol/messages';
import { ResultStore } from '../protocol/results';
import type { TetherError } from '../protocol/tether-error';
import { warn } from './guard';
import { type Answer, Hub, type Sender } from './hub';
import { whyFeaturesAreOff } from './patch-check';
import { ProjectNames } from './project-name';
import type { RunPlan } from './run-plan';
import { howJestWasStarted, jestMajor, jestVersion } from './user-jest';
import type { WatchedFiles } from './watched-files';
import { IN_TERMINAL, MANAGED, type WatcherPolicy } from './watcher-policy';

export interface JestRun {
  readonly id: number;
  readonly commands: string[];
  /** When the run started. If the watch plugin is loaded, this time is before `globalSetup`. */
  readonly startedAt: number;
  /** What a one-off run was asked to do. This is undefined in a run that follows the watcher's own mode. */
  readonly plan?: RunPlan;
  /** Set by the reporter that reports this run, so that our reporter reports only once even if it is listed twice. */
  hasReporter?: boolean;
  /** Why the run did not do what was asked, although it ran. */
  refusal?: TetherError;
  end?: RunEndEvent;
}

interface SessionEvents {
  event: [JestEvent];
  /** Jest has loaded its reporters and run `globalSetup`, and is about to run the tests. */
  reporting: [];
  /** A compiler has made these reads at some time after `since`. */
  'compiler-read': [CompilerReads, since: number];
  /** A compiler has ended without reporting its reads. */
  'compiler-lost': [];
  /** Every reporter has printed these results, and the watcher has yet to act on them. */
  reported: [AggregatedResult];
}

export class Session extends EventEmitter<SessionEvents> {
  readonly results = new ResultStore();
  /**
   * The tests whose titles contain escape codes, by file. The titles here keep the codes, as in Jest. Our results omit
   * them.
   */
  readonly styledTests = new Map<string, TestRef[]>();
  readonly reach = new ReachState();
  readonly projectNames: ProjectNames;
  readonly hub: Hub;
  readonly hello: JestHello;
  /** Set in watch mode, if the watch plugin is loaded. */
  watchedFiles?: WatchedFiles;
  /** The watch plugin sets `records` and `places`. */
  records?: RecordKeeping;
  places?: Places;
  /** Returns the compiler, if there is one. The runner replaces this function when it has a compiler. */
  compiler: () => CompilerAccess | undefined = () => undefined;
  /** Resolves when every compiler has reported its reads. The runner replaces this function too. */
  compilersIdle: () => Promise<void> | undefined = () => undefined;
  /** The watch plugin replaces this function. */
  sameTypes: () => SameTypes[] = () => [];
  /**
   * Looks at the disk, and resolves when the results shown match the disk as it is now. The promise never rejects. The
   * watch plugin replaces this function.
   */
  lookAtDisk: () => Promise<void> | undefined = () => undefined;
  /** The watcher's function for starting a run, which Jest gives only to a reporter. Jest 27 does not provide it. */
  startRun?: (config: Config.GlobalConfig) => unknown;
  /** Handles a client's command. Every command is refused until the watch plugin replaces this function. */
  onCommand: (command: Command, answer: Answer, sender: Sender) => void = refuseCommand;
  /** Describes what the watcher is busy with. The watch plugin replaces this function. */
  activity: () => string | undefined = () => undefined;
  #status: StatusEvent = { type: 'status', capabilities: [] };
  #files?: FilesEvent;
  #run?: JestRun;
  #runCount = 0;

  constructor(config: Config.GlobalConfig) {
    super();
    const { rootDir, watch, watchAll } = config;
    this.projectNames = new ProjectNames(config);
    this.hub = new Hub({
      rootDir,
      initialState: () => this.#initialState(),
      summary: () => this.#summary(),
      lookAtDisk: () => this.lookAtDisk(),
      onCommand: (...received) => this.onCommand(...received),
    });
    const watching = Boolean(watch || watchAll);
    const { JEST_TETHER_BACKGROUND_ROOT: backgroundRoot, JEST_TETHER_BACKGROUND_OUTPUT: output } =
      process.env;
    this.hello = {
      type: 'hello',
      protocol: PROTOCOL_VERSION,
      version,
      id: this.hub.id,
      pid: process.pid,
      rootDir,
      jestVersion: jestVersion(),
      watching,
      start: howJestWasStarted(),
      owner: (watching && process.env.JEST_TETHER_OWNER) || undefined,
      background: watching && backgroundRoot && output ? { rootDir: backgroundRoot, output } : undefined,
    };
    // A Jest that one of the tests starts is not the editor's.
    for (const name of ['OWNER', 'BACKGROUND_ROOT', 'BACKGROUND_OUTPUT'])
      delete process.env[`JEST_TETHER_${name}`];
  }

  /** Every test file that the watcher lists, once for each project that has it. */
  get testFiles(): FileRef[] {
    return (this.watchedFiles?.projects ?? []).flatMap(({ config, testPaths }) =>
      testPaths.map((file) => this.projectNames.refOf(config, file)),
    );
  }

  get policy(): WatcherPolicy {
    return this.hello.owner === undefined ? IN_TERMINAL : MANAGED;
  }

  get status(): StatusEvent {
    return this.#status;
  }

  /** The run in progress. */
  get run(): JestRun | undefined {
    return this.#run;
  }

  get plan(): RunPlan | undefined {
    return this.#run?.plan;
  }

  publish(event: JestEvent): void {
    if (event.type === 'files') this.#files = event;
    // The event is sent first, so that clients can process a large result at the same time as this process does.
    this.hub.broadcast(event);
    this.results.apply(event);
    this.emit('event', event);
  }

  updateStatus(change: Partial<StatusEvent>): void {
    const status = { ...this.#status, ...change };
    if (JSON.stringify(status) !== JSON.stringify(this.#status)) this.publish((this.#status = status));
  }

  nextRunId(): number {
    return ++this.#runCount;
  }

  /**
   * Begins a run, or returns the run that is already in progress. The plugin and the reporter both call this when a run
   * starts.
   */
  beginRun(commands: string[] = [], plan?: RunPlan): JestRun {
    if (this.#run) return this.#run;
    const run = (this.#run = { id: this.nextRunId(), commands, plan, startedAt: Date.now() });
    this.publish({ type: 'run-start', run: run.id, commands });
    return run;
  }

  endRun(end: Omit<RunEndEvent, 'type' | 'run'>): void {
    const run = this.#run;
    if (!run) return;
    this.#run = undefined;
    this.reach.forgetReplaced();
    this.publish((run.end = { type: 'run-end', run: run.id, ...end }));
  }

  #summary(): Summary {
    const activity = this.activity();
    const running = this.#run !== undefined || activity !== undefined;
    return { hello: this.hello, status: this.#status, files: this.#files, running, activity };
  }

  #initialState(): JestEvent[] {
    const run = this.#run;
    // Without the watch plugin, nothing tells us that a file was deleted, so we check the disk.
    const results = this.results.all().filter(({ file }) => this.#files ?? existsSync(file));
    return [
      this.hello,
      this.#status,
      ...(this.#files ? [this.#files] : []),
      ...results.map((result) => ({ type: 'file-result' as const, ...result })),
      ...(run ? [{ type: 'run-start' as const, run: run.id, commands: run.commands }] : []),
    ];
  }
}

function refuseCommand(_command: Command, answer: Answer): void {
  const message =
    whyFeaturesAreOff('commands') ??
    "This Jest takes no commands. Add 'jest-tether/watch-plugin' to watchPlugins and run jest --watch.";
  answer({ error: { code: 'unsupported', message } });
}

let session: Session | undefined;

/**
 * Returns the session. There is none while jest-tether is inactive, or before the reporter or the plugin has opened
 * one.
 */
export const currentSession = (): Session | undefined => session;

/** Returns false if jest-tether is turned off, or if this Jest is too old. */
export function isActive(): boolean {
  if (!isEnabled()) return false;
  if (jestMajor() < OLDEST_JEST) warn(jestTooOldMessage(jestMajor()));
  return jestMajor() >= OLDEST_JEST;
}

export function openSession(globalConfig: Config.GlobalConfig): Session | undefined {
  if (!isActive()) return undefined;
  // A tool that calls Jest's API may run one project after another in the same process.
  if (session && session.hello.rootDir !== globalConfig.rootDir) {
    session.hub.close();
    session = undefined;
  }
  return (session ??= new Session(globalConfig));
}
