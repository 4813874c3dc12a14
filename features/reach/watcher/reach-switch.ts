/** Turns reach on and off, and tells the user why it does not work if a project cannot support it. */
import type { Config } from '@jest/types';
import { relative } from 'node:path';
import { isEntry } from '../../../session/config/entries';
import { isAskedToRunInBand, mayKeepWarm } from '../../../session/config/in-band';
import { warn } from '../../../session/guard';
import { whyFeaturesAreOff } from '../../../session/patch-check';
import { usesCircus } from '../../../session/run-plan';
import type { Session } from '../../../session/session';
import { jestMajor } from '../../../session/user-jest';
import { hasNoSourceMap } from './doubts';

const HOW_TO_TURN_ON =
  "Reach is off. Turn it on with withTether(config, { reach: true }), with JEST_TETHER_REACH=on, with the keys j and r in Jest's terminal, or with the setting jestTether.reach.";

const cannotFollow = (name: string, reason: string) =>
  `Reach cannot follow the code of ${name}, so any edit of it runs every test file that loads it. ${reason}.`;

export class ReachSwitch {
  #isOn = false;

  constructor(
    private readonly session: Session,
    private readonly config: () => Config.GlobalConfig,
    private readonly onChange: (isOn: boolean) => void,
  ) {
    const reportModuleLimit = (path: string, describe: (name: string) => string) => {
      if (!session.status.reachLimit) this.#reportLimit(describe(relative(session.hello.rootDir, path)));
    };
    session.reach.on('unprobed', (path, reason) =>
      reportModuleLimit(path, (name) => cannotFollow(name, reason)),
    );
    session.reach.on('unmapped', (path) => reportModuleLimit(path, hasNoSourceMap));
  }

  get isOn(): boolean {
    return this.#isOn;
  }

  /** The reason why the queries `lines` and `reach` cannot be answered, or undefined if they can. */
  get refusal(): string | undefined {
    return this.session.reach.isOn ? undefined : (this.session.status.reachLimit ?? HOW_TO_TURN_ON);
  }

  /** For each project, the reason why it cannot have probes, or undefined if it can. */
  get obstacles(): (string | undefined)[] {
    const projects = this.session.watchedFiles?.projectsInUse ?? [];
    return projects.map(({ config }) => obstacleIn(config, this.config()));
  }

  /**
   * Records reach until `work` has ended, without turning it on for saves. `work` is told why that is not possible, if
   * it is not.
   */
  async whileRecording<T>(work: (obstacle?: string) => Promise<T>): Promise<T> {
    const { reach } = this.session;
    const { obstacles } = this;
    if (!obstacles.includes(undefined)) return work(`Reach does not work here. ${obstacles[0]}`);
    if (!reach.isOn && reachInEnvironment() === false) return work('JEST_TETHER_REACH turns reach off.');
    reach.borrowers++;
    return work().finally(() => reach.borrowers--);
  }

  set(isOn: boolean): void {
    if (isOn === this.#isOn) return;
    const { reach } = this.session;
    const reasons = this.obstacles;
    const reason = isOn ? reasons.find(Boolean) : undefined;
    this.#isOn = isOn;
    reach.isOn = isOn && reasons.includes(undefined);
    if (!isOn) reach.forgetModules();
    const where = reach.isOn ? 'in some projects' : 'here';
    const reachLimit =
      reason && `Reach does not work ${where}, so an edit runs all that Jest itself selects. ${reason}`;
    // The terminal already gets one warning about patches that do not fit this Jest, and that warning mentions reach.
    if (jestMajor() >= 28 && whyPatchesAreOff()) this.session.updateStatus({ reachLimit });
    else this.#reportLimit(reachLimit);
    this.onChange(isOn);
  }

  #reportLimit(reachLimit: string | undefined): void {
    this.session.updateStatus({ reachLimit });
    if (reachLimit) warn(reachLimit);
  }
}

/**
 * Whether the user wants reach. JEST_TETHER_REACH overrides the config, so that one shell can differ from the project.
 */
export const isAskedForReach = (inConfig?: boolean): boolean => reachInEnvironment() ?? inConfig === true;

function reachInEnvironment(): boolean | undefined {
  const variable = process.env.JEST_TETHER_REACH?.toLowerCase();
  if (variable === 'on' || variable === 'off') return variable === 'on';
  if (variable) warn(`JEST_TETHER_REACH is "${variable}", and is ignored. Set it to on or off.`);
  return undefined;
}

function obstacleIn(project: Config.ProjectConfig, config: Config.GlobalConfig): string | undefined {
  if (jestMajor() < 28) return 'It needs Jest 28 or later.';
  if (!isEntry('runner', project.runner))
    return "It needs `runner: 'jest-tether/runner'` in the Jest config.";
  if (!usesCircus(project)) return 'It needs jest-circus as the `testRunner`.';
  if (isAskedToRunInBand(config))
    return 'It needs workers: start Jest without --runInBand and --detectOpenHandles.';
  if (!mayKeepWarm()) return 'It needs a compiler: unset JEST_TETHER_WARM.';
  if (config.collectCoverage) return 'Coverage needs every test to run: start Jest with --coverage=false.';
  if (config.detectLeaks) return 'Its counters would be taken for a leak: start Jest without --detectLeaks.';
  return whyPatchesAreOff();
}

const whyPatchesAreOff = () => whyFeaturesAreOff('runner', 'circus-wrapper', 'compiler', 'inputs', 'probes');
