/**
 * Gives the fingerprints of the `setup` inputs that describe this Jest process. They tell whether a record that another
 * process has made applies here too, so none of them depends on the checkout's place.
 */
import type { Config } from '@jest/types';
import { withRootToken } from '../../../../common/checkout';
import { resolveFromJest } from '../../../../session/user-jest';
import { digestOf, UNKNOWN } from '../../observer/fingerprints';
import { READ_NATIVELY } from '../../observer/variables';
import type { Scope } from '../../shared/inputs';
import type { Disk } from './disk';
import type { Variables } from './variables';

/** Raise this number when records gain a kind of input. Records that lack it then count as outdated. */
const RECORDER_VERSION = '1';

export const NODE = 'Node';
export const JEST = 'Jest';
export const SEED = "Jest's seed";
const OPTIONS = "Jest's config";
const NODE_ENVIRONMENT = "Node's environment";
const RECORDER = 'jest-tether';

/**
 * Some variables only name a folder. The files that are read there are inputs, and so is a call of `os.homedir`. Others
 * look like Node's, but belong to CI services and differ in each build.
 */
const NOT_OF_NODE = /^(HOME|TMPDIR|TE?MP|NODE_(NAME|LABELS|AUTH_TOKEN))$/;

/**
 * The options that cannot change the result of a test file. They choose files, schedule them or report on them. Any
 * other option is an input, so one that a later Jest adds is never missed. Our runner gives the results of Jest's own.
 */
const WITHOUT_EFFECT = new RegExp(
  `^(${[
    'id|name|cache|cacheDirectory|projects|runner|seed|showSeed|tether.*',
    'watch.*|only.*|changed.*|lastCommit|findRelatedTests|runTestsByPath|nonFlagArgs|listTests|shard|passWithNoTests',
    'testMatch|testRegex|testPath.*|testNamePattern|testSequencer|filter|skipFilter|selectProjects',
    'maxWorkers|runInBand|worker.*|bail|forceExit|detectOpenHandles|openHandlesTimeout|logHeapUsage',
    'reporters|notify.*|verbose|json|outputFile|useStderr|testResultsProcessor|testFailureExitCode',
    'collectCoverage.*|coverage.*|forceCoverageMatch|ci|updateSnapshot',
  ].join('|')})$`,
);

export class SetupInputs {
  readonly #fixed: Map<string, string>;
  readonly #options = new Map<Config.ProjectConfig, string>();
  readonly #jestManifest = resolveFromJest('../package.json');
  readonly #nodeStamp: string;

  constructor(
    private readonly disk: Disk,
    variables: Variables,
    private readonly config: Config.GlobalConfig,
    projects: Config.ProjectConfig[],
  ) {
    const digest = (value: unknown) => digestOf(withRootToken(JSON.stringify(value), variables.root));
    const { locale, timeZone } = new Intl.DateTimeFormat().resolvedOptions();
    const readByNode = variables.fingerprintOfAll(
      (name) => READ_NATIVELY.test(name) && !NOT_OF_NODE.test(name),
    );
    this.#nodeStamp = disk.fingerprint('stamp', process.execPath);
    this.#fixed = new Map([
      [NODE, [process.version, process.platform, process.arch].join(' ')],
      [NODE_ENVIRONMENT, digest([readByNode, process.execArgv, locale, timeZone])],
      [RECORDER, RECORDER_VERSION],
      [SEED, String(config.seed)],
    ]);
    for (const project of projects) this.#options.set(project, digest([config, project].map(withEffect)));
  }

  /** Returns undefined if `name` is not one of these inputs. */
  fingerprint(name: string, project?: Config.ProjectConfig): string | undefined {
    if (name === JEST) return this.disk.fingerprint('content', this.#jestManifest);
    if (name === OPTIONS) return project && this.#options.get(project);
    const isReplaced = name === NODE && this.disk.fingerprint('stamp', process.execPath) !== this.#nodeStamp;
    return isReplaced ? UNKNOWN : this.#fixed.get(name);
  }

  /** Returns the inputs that every result of a project has, besides `NODE` and `JEST`. */
  scopeOf(project: Config.ProjectConfig, usesSeed = false): Scope {
    const names = [RECORDER, NODE_ENVIRONMENT, OPTIONS, ...(usesSeed || this.config.randomize ? [SEED] : [])];
    const inputs = names.map((name) => ({ name, fingerprint: this.fingerprint(name, project) ?? UNKNOWN }));
    return { inputs: inputs.map((input) => ({ kind: 'setup', ...input })) };
  }
}

const withEffect = (options: object): [string, unknown][] =>
  Object.entries(options)
    .filter(([name, value]) => value !== undefined && !WITHOUT_EFFECT.test(name))
    .sort(([a], [b]) => (a < b ? -1 : 1));
