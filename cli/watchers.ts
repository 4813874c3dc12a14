/**
 * Provides the watchers that a command needs, and makes sure that a background Jest behaves like one that this shell
 * would start.
 */
import type { TetherClient } from '../client/tether-client';
import { TetherError } from '../protocol/tether-error';
import { Background, namesOf } from './background/background-client';
import { callers } from './caller';
import { createClient, startClient, watchersOf } from './connect';
import { printNote } from './output';
import type { Plan, PlanRequest } from './plan';
import { projectRoot } from './project';
import { explainingWait } from './waiting';

const CONNECT_LIMIT_MS = 10_000;

/** Thrown when a run has ended in a background Jest that is about to restart because its config has changed. */
export const RAN_ON_OLD_CONFIG = new TetherError(
  "Jest's config has changed during two runs in a row. Check whether a test writes to it.",
);

export const WAS_STUCK = new TetherError(
  'The background Jest has got stuck twice in a row, in the runs of other commands. `jest-tether status` names its output.',
  'run-failed',
);

const NEEDS_RESTART = new TetherError(
  "The background Jest keeps being restarted with other shells' variables. Try again, or run jest itself.",
);

const backgroundRoots = ({ processes }: TetherClient): string[] => [
  ...new Set(processes.flatMap(({ info }) => info.background?.rootDir ?? [])),
];

/** Returns the background processes that were started for a folder above or inside this project. */
export const otherBackgrounds = (client: TetherClient, handsOn?: boolean): Background[] =>
  backgroundRoots(client).flatMap((root) => (root === projectRoot() ? [] : new Background(root, handsOn)));

/**
 * Calls `use` with a connected client and a plan, for a command that runs tests. Missing Jests are started if `start`
 * is set, or if any Jest already runs in the background.
 *
 * The first attempt passes this shell's variables to the background Jests. If one of them cannot take the variables, a
 * second attempt restarts the background process instead. All of this is repeated once if the run ended on an old
 * config, or found its Jest stuck.
 */
export async function withWatchers<T>(
  { start = false, ...request }: PlanRequest & { start?: boolean },
  use: (client: TetherClient, plan: Plan) => Promise<T> | T,
): Promise<T> {
  async function attempt(handsOn: boolean): Promise<T> {
    const own = new Background(projectRoot(), handsOn);
    // The background process makes its plan while this process loads its client.
    let answer = (await own.connect()) ? own.use(request) : undefined;
    answer?.catch(() => undefined);
    const client = createClient();
    let others: Background[] = [];
    try {
      await startClient(client);
      others = otherBackgrounds(client, handsOn);
      // A background Jest that has to restart waits for the runs of other commands before it does so.
      const waitWithNote = <R>(wait: Promise<R>) =>
        explainingWait(wait, () => client.processes.filter((jest) => jest.info.background && jest.running));
      for (const other of others) await untilConnected(client, (await waitWithNote(other.use())).jests);
      const useWithVariables = async (plan: Plan) => {
        for (const background of [own, ...others])
          if (!(await background.passVariablesToJests(client))) throw NEEDS_RESTART;
        callers.getStore()?.signal.throwIfAborted();
        return use(client, plan);
      };
      // The plan that was requested above may name a Jest that has been restarted since, so it is requested again.
      if (answer && others.length > 0) answer = answer.then(() => own.use(request));
      if (!answer) {
        const mayStart = start || others.length > 0;
        const plan =
          mayStart && client.watchers.length === 0 ? undefined : await planInThisProcess(client, request);
        if (plan && !(mayStart && needsStart(plan))) return await useWithVariables(plan);
      }
      const { jests, plan } = await waitWithNote(answer ?? own.use(request));
      if (!plan) throw new Error('The background process has made no plan.');
      await untilConnected(client, [...jests, ...plan.parts.map(([id]) => id)]);
      return await useWithVariables(plan);
    } finally {
      for (const background of [own, ...others]) background.release();
      client.close();
    }
  }
  const retryAfter = (causes: TetherError[], again: () => Promise<T>) => (error: unknown) =>
    causes.includes(error as TetherError) ? again() : Promise.reject(error as Error);
  const withAnyVariables = () => attempt(true).catch(retryAfter([NEEDS_RESTART], () => attempt(false)));
  return withAnyVariables().catch(retryAfter([RAN_ON_OLD_CONFIG, WAS_STUCK], withAnyVariables));
}

/**
 * Has the background Jests judge whether their results are current with this shell's variables, or prints a warning if
 * they cannot. Commands that report results without running tests call this.
 */
export async function applyShellVariables(client: TetherClient): Promise<void> {
  for (const root of backgroundRoots(client)) {
    const background = new Background(root);
    const { differs, mayHandOn } = await background.compare();
    const warnings = mayHandOn ? await background.passVariablesToJests(client) : undefined;
    for (const warning of new Set(warnings)) printNote(warning);
    if (warnings ?? differs.length === 0) continue;
    const cause = `These results are from a background Jest whose environment differs in ${namesOf(differs)}.`;
    printNote(`${cause} \`jest-tether run\` restarts it with this shell's.`);
  }
}

/** Makes the plan in this process, with only the Jests that are running. Throws if there is no watcher at all. */
async function planInThisProcess(client: TetherClient, request: PlanRequest): Promise<Plan> {
  const { watchers } = client;
  if (watchers.length === 0) watchersOf(client);
  const owners = request.paths?.map((file) => watchers.filter((jest) => jest.lists(file)));
  // A run of known test files is the usual command, and need not wait for a search of the project.
  if (!request.byPackage && !request.forCheck && owners?.every(({ length }) => length === 1))
    return { parts: [], outsideRunAll: [] };
  return (await import('./plan')).planWithRunningJests(client, projectRoot(), request);
}

const needsStart = ({ gap }: Plan): boolean => gap?.code === 'no-watcher';

/**
 * Returns a warning if some tests belong to no running Jest, for a command whose output is about all tests. The warning
 * ends in `consequence`.
 */
export async function warningsOfMissingJests(client: TetherClient, consequence: string): Promise<string[]> {
  if (client.watchers.length === 0) return [];
  const { gap } = await planInThisProcess(client, { byPackage: true });
  return gap ? [`${gap.message} ${consequence}`] : [];
}

/**
 * Returns the warning of `warningsOfMissingJests`, for a command that says what the tests do with one file. A test file
 * needs no warning, because it concerns only its own Jest.
 */
export const warningsOfMissingJestsForFile = async (client: TetherClient, file: string): Promise<string[]> =>
  client.watchers.some((jest) => jest.lists(file))
    ? []
    : warningsOfMissingJests(client, 'What those tests reach is not known.');

/** Returns an error that says why the plan lacks some of what was requested, and what the user can do about it. */
export const errorForUnplannedTests = ({ gap }: Plan): TetherError | undefined =>
  gap &&
  new TetherError(
    gap.code === 'no-watcher'
      ? `${gap.message} Start one with \`jest-tether start\` or \`run --start\`, or run \`jest --watch\` there.`
      : gap.message,
    gap.code,
  );

/**
 * Waits until the Jests with these ids have connected and sent their state. A Jest that has just started connects to
 * this client by itself, which takes a moment.
 */
async function untilConnected(client: TetherClient, ids: string[]): Promise<void> {
  const hasAll = () =>
    ids.every((id) => client.processes.some((jest) => jest.info.id === id && jest.projects.length > 0));
  let timer: NodeJS.Timeout | undefined;
  await new Promise<void>((done) => {
    if (hasAll()) return done();
    timer = setTimeout(done, CONNECT_LIMIT_MS);
    client.on('event', () => hasAll() && done());
  });
  clearTimeout(timer);
  await Promise.all(client.processes.flatMap((jest) => (ids.includes(jest.info.id) ? jest.synced : [])));
}
