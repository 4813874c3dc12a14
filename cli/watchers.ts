/** Gets a command the watchers that it needs, and sees to it that a background Jest is the one this shell would start. */
import type { TetherClient } from '../client/tether-client';
import { TetherError } from '../protocol/tether-error';
import { Background, namesOf } from './background/background';
import { createClient, startClient, watchersOf } from './connect';
import { printNote } from './output';
import type { Plan, PlanRequest } from './plan';
import { projectRoot } from './project';
import { explainingWait } from './waiting';

const JOIN_LIMIT_MS = 10_000;

/** A run has ended in a background Jest that is about to restart for its new config. */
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

/** Those that were started for a folder around or within this project. */
export const otherBackgrounds = (client: TetherClient, handsOn?: boolean): Background[] =>
  backgroundRoots(client).flatMap((root) => (root === projectRoot() ? [] : new Background(root, handsOn)));

/** For a command that runs tests. The Jests that it needs are started if `start` is set, or if any is in the background. */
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
      // A background Jest that has to restart first waits for the runs of other commands.
      const patiently = <R>(wait: Promise<R>) =>
        explainingWait(wait, () => client.processes.filter((jest) => jest.info.background && jest.running));
      for (const other of others) await untilConnected(client, (await patiently(other.use())).jests);
      const useWithVariables = async (plan: Plan) => {
        for (const background of [own, ...others])
          if (!(await background.handOnVariables(client))) throw NEEDS_RESTART;
        return use(client, plan);
      };
      // That plan may name a Jest that has been restarted since.
      if (answer && others.length > 0) answer = answer.then(() => own.use(request));
      if (!answer) {
        const mayStart = start || others.length > 0;
        const plan = mayStart && client.watchers.length === 0 ? undefined : await planHere(client, request);
        if (plan && !(mayStart && needsStart(plan))) return await useWithVariables(plan);
      }
      const { jests, plan } = await patiently(answer ?? own.use(request));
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

/** For a command that tells what is known. It has the results judged in this shell's environment, or warns that they are not. */
export async function judgeInThisEnvironment(client: TetherClient): Promise<void> {
  for (const root of backgroundRoots(client)) {
    const background = new Background(root);
    const { differs, mayHandOn } = await background.compare();
    const warnings = mayHandOn ? await background.handOnVariables(client) : undefined;
    for (const warning of new Set(warnings)) printNote(warning);
    if (warnings ?? differs.length === 0) continue;
    const cause = `These results are from a background Jest whose environment differs in ${namesOf(differs)}.`;
    printNote(`${cause} \`jest-tether run\` restarts it with this shell's.`);
  }
}

/** With the Jests that are running. It throws if there is no watcher at all. */
export async function planHere(client: TetherClient, request: PlanRequest): Promise<Plan> {
  const { watchers } = client;
  if (watchers.length === 0) watchersOf(client);
  const owners = request.paths?.map((file) => watchers.filter((jest) => jest.lists(file)));
  // A run of known test files is the usual command, and need not wait for a search of the project.
  if (!request.byPackage && owners?.every(({ length }) => length === 1))
    return { parts: [], outsideRunAll: [] };
  return (await import('./plan')).planWithRunningJests(client, projectRoot(), request);
}

const needsStart = ({ gap }: Plan): boolean => gap?.code === 'no-watcher';

/** For a command that speaks of all tests: a warning, which ends in `consequence`, if some are in no running Jest. */
export async function packagesWithoutJest(client: TetherClient, consequence: string): Promise<string[]> {
  if (client.watchers.length === 0) return [];
  const { gap } = await planHere(client, { byPackage: true });
  return gap ? [`${gap.message} ${consequence}`] : [];
}

/** The same for a command that says what the tests do with a file. A test file concerns only its own Jest. */
export const usersWithoutJest = async (client: TetherClient, file: string): Promise<string[]> =>
  client.watchers.some((jest) => jest.lists(file))
    ? []
    : packagesWithoutJest(client, 'What those tests reach is not known.');

/** In whole sentences, why the plan lacks some of what was asked for, and what to do about that. */
export const gapOf = ({ gap }: Plan): TetherError | undefined =>
  gap &&
  new TetherError(
    gap.code === 'no-watcher'
      ? `${gap.message} Start one with \`jest-tether start\` or \`run --start\`, or run \`jest --watch\` there.`
      : gap.message,
    gap.code,
  );

/** A Jest that has just started calls this client, which takes a moment. */
async function untilConnected(client: TetherClient, ids: string[]): Promise<void> {
  const hasAll = () =>
    ids.every((id) => client.processes.some((jest) => jest.info.id === id && jest.projects.length > 0));
  let timer: NodeJS.Timeout | undefined;
  await new Promise<void>((done) => {
    if (hasAll()) return done();
    timer = setTimeout(done, JOIN_LIMIT_MS);
    client.on('event', () => hasAll() && done());
  });
  clearTimeout(timer);
  await Promise.all(client.processes.flatMap((jest) => (ids.includes(jest.info.id) ? jest.synced : [])));
}
