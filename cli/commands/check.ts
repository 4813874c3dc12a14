/** The command `check`, which gives one verdict on the project as it is on disk. */
import type { TetherClient } from '../../client/tether-client';
import { listed } from '../../common/text';
import { type Change, changeSince } from '../../features/check/editor/git';
import { changesForJest, type CheckOutcome, outcomeOf } from '../../features/check/editor/outcome';
import { mutantsIn } from '../../features/mutation/editor/request';
import type { CheckRequest } from '../../protocol/messages';
import { isNoticed } from '../../protocol/mutants';
import { isWithin } from '../../protocol/paths';
import { badArguments, type ParsedArguments } from '../arguments';
import { endingInCi } from '../background/background-client';
import { execute } from '../execute';
import type { Plan } from '../plan';
import { projectRoot } from '../project';
import { printCheck } from '../report/print-check';
import type { Report } from '../report/report';
import { fromCwd, NO_TEST_FILE, noMatch, pathsOf, watcherWithId } from '../selection';
import { errorForUnplannedTests, withWatchers } from '../watchers';
import {
  type MutationLimits,
  mutationLimitsOf,
  ONLY_CHOSEN_TESTS,
  sourcesToMutate,
  writeReport,
} from './mutate';

type Checked = Pick<Report, 'runErrors'> & { outcome: CheckOutcome };
type Request = Omit<CheckRequest, 'mutate'> & { mutate?: MutationLimits };

export async function check(parsed: ParsedArguments): Promise<number> {
  const { outcome, runErrors } = await endingInCi(() => checkOutcomeOf(parsed));
  const { json: asJson, 'require-tested': requiresTested = false } = parsed.options;
  if (parsed.options.report) writeReport(parsed.options.report, outcome.mutants ?? []);
  return printCheck(outcome, { runErrors, requiresTested, asJson });
}

export async function checkOutcomeOf({ operands, options }: ParsedArguments): Promise<Checked> {
  const requiresTested = options['require-tested'] === true;
  const request = {
    shard: shardOf(options.shard),
    related: pathsOf(operands),
    all: options.all,
    mutate: mutationLimitsOf(options),
  };
  if (request.shard && requiresTested)
    throw badArguments(
      'One shard cannot tell that no test reaches a line. Merge the stores of all shards, and use --require-tested without --shard.',
    );
  return runCheck(request, changeSince(projectRoot(), options.since), requiresTested);
}

/**
 * Test files need only their own Jests. A source may be used by the tests of any package, so it
 * needs every Jest of the project, as does --require-tested.
 */
async function runCheck(request: Request, change: Promise<Change>, needsLines: boolean): Promise<Checked> {
  const { related: paths } = request;
  const hasTestsFor =
    ({ parts }: Plan) =>
    (path: string) =>
      parts.some(([, refs]) => refs.some(({ file }) => isWithin(path, file)));
  const ofOwnJests =
    paths &&
    !needsLines &&
    (await withWatchers({ start: true, forCheck: true, paths }, async (client, plan) =>
      paths.every(hasTestsFor(plan)) ? send(client, plan, request, await change, plan.hasOneJest) : undefined,
    ));
  if (ofOwnJests) return ofOwnJests;
  const everything = paths && [projectRoot(), ...paths];
  const checked = await withWatchers(
    { start: true, forCheck: true, paths: everything },
    async (client, plan) => send(client, plan, request, await change, true),
  );
  if (paths && !request.shard && checked.outcome.ran.length + checked.outcome.reused.length === 0)
    throw noMatch(
      `No test file is at ${listed(paths, 3, fromCwd)} or uses it. Check the path, or run check without one.`,
    );
  return checked;
}

async function send(
  client: TetherClient,
  plan: Plan,
  request: Request,
  change: Change,
  hasEveryJest = false,
): Promise<Checked> {
  const gap = errorForUnplannedTests(plan) ?? (plan.parts.length === 0 ? noMatch(NO_TEST_FILE) : undefined);
  if (gap) throw gap;
  const changes = changesForJest(change);
  const { sources, areNamed } = request.mutate ? sourcesToMutate(request.related ?? [], plan, change) : {};
  const mutate = sources && { ...request.mutate, sources };
  const { replies, runErrors } = await execute(
    client,
    plan.parts.map(([id, files]) => [
      watcherWithId(client, id),
      { type: 'check', ...request, files, changes, mutate },
    ]),
  );
  const outcome = outcomeOf(replies, change, process.cwd());
  if (mutate) outcome.mutants = mutantsIn(replies);
  if (request.related && !areNamed && outcome.mutants?.some((mutant) => !isNoticed(mutant)))
    outcome.warnings.push(ONLY_CHOSEN_TESTS);
  if (hasEveryJest && !request.shard) return { outcome, runErrors };
  // The tests that were left out may reach any line.
  return { outcome: { ...outcome, untested: [], lineWarnings: [] }, runErrors };
}

function shardOf(given: string | undefined): CheckRequest['shard'] {
  if (given === undefined) return undefined;
  const [index = 0, count = 0] = /^(\d{1,9})\/(\d{1,9})$/.exec(given)?.slice(1).map(Number) ?? [];
  if (index < 1 || index > count)
    throw badArguments(`--shard takes N/M with N from 1 to M, such as 2/4, not "${given}".`);
  return [index, count];
}
