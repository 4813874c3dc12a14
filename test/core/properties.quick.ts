import fc from 'fast-check';
import { PathMapper } from '../../client/path-mapper';
import { ResultModel } from '../../client/result-model';
import type { JestEvent, TestResult } from '../../protocol/messages';
import { isWithin, overlap, rebase } from '../../protocol/paths';
import { ResultStore } from '../../protocol/results';
import { fullName, isSelected, matchesTitle, duplicateTitleCounter } from '../../protocol/selection';
import { BadMessage, parseClientMessage, parseEvent } from '../../protocol/validation';
import { nameFilter } from '../../protocol/name-filter';
import { Queue, type Work } from '../../session/commands/queue';

const holds = <T>(input: fc.Arbitrary<T>, check: (value: T) => void) =>
  fc.assert(fc.property(input, check), { seed: 20_261, numRuns: 500 });

const ref = fc.record({ file: fc.constantFrom('/p/a.js', '/p/b.js'), project: fc.constantFrom(null, 'web') });
const result = (status: fc.Arbitrary<TestResult['status']>) =>
  fc.record({ titles: fc.constantFrom(['x'], ['y'], ['x', 'y']), nth: fc.constantFrom(0, 1), status });
const event: fc.Arbitrary<JestEvent> = fc.oneof(
  fc
    .tuple(ref, result(fc.constantFrom('passed', 'failed')))
    .map(([at, test]) => ({ type: 'test-result' as const, run: 1, ...at, test })),
  fc
    .tuple(
      ref,
      fc.uniqueArray(result(fc.constantFrom('passed', 'failed', 'skipped', 'not-run')), {
        selector: (each) => `${each.titles} ${each.nth}`,
      }),
    )
    .map(([at, tests]) => ({ type: 'file-result' as const, ...at, tests })),
  ref.map((at) => ({
    type: 'file-result' as const,
    ...at,
    tests: [],
    error: { message: 'broken', stack: [] },
  })),
  fc.array(ref).map((affected) => ({ type: 'changed' as const, changed: ['/p/c.js'], affected })),
);

describe('the protocol', () => {
  test('an event survives the wire, also with fields from a later version', () =>
    holds(event, (sent) => expect(parseEvent(JSON.stringify({ ...sent, later: 1 }))).toEqual(sent)));

  test('any text is either understood or refused with a reason', () => {
    const types = fc.constantFrom(
      'hello',
      'run',
      'key',
      'cancel',
      'lines',
      'reach',
      'set-reach',
      'run-unsaved',
      'value',
      'dependents',
      'unsaved',
      'files',
      'file-result',
      'reply',
      '__proto__',
    );
    const keys = fc.constantFrom(
      'id',
      'files',
      'tests',
      'protocol',
      'projects',
      'file',
      'key',
      'documents',
      'event',
      '__proto__',
    );
    const near = fc
      .tuple(types, fc.dictionary(keys, fc.jsonValue()))
      .map(([type, rest]) => JSON.stringify({ ...rest, type }));
    holds(fc.oneof(fc.string(), fc.json(), near), (text) => {
      for (const parse of [parseEvent, parseClientMessage]) {
        let outcome: unknown;
        try {
          outcome = parse(text)?.type ?? JSON.parse(text).type;
        } catch (error) {
          expect(error).toBeInstanceOf(BadMessage);
          continue;
        }
        expect(outcome).toBe(JSON.parse(text).type);
      }
    });
  });
});

describe('the result model', () => {
  test('a fresh pass is shown only if the last word on that test was a pass', () =>
    holds(fc.array(event, { maxLength: 30 }), (events) => {
      const model = new ResultModel();
      for (const each of events) model.apply(each, 'jest');
      for (const at of model.files()) {
        const isHere = (other) => other.file === at.file && other.project === at.project;
        for (const shown of model.get(at)!.tests) {
          const isIt = (other) => `${other.titles} ${other.nth}` === `${shown.titles} ${shown.nth}`;
          const words = events.flatMap((each: any) => {
            if (each.type === 'changed') return each.affected.some(isHere) ? ['changed'] : [];
            if (!isHere(each)) return [];
            if (each.test) return isIt(each.test) ? [each.test.status] : [];
            return [each.tests.find(isIt)?.status ?? 'gone'].filter((word) => word !== 'not-run');
          });
          expect(shown.status === 'passed' && !shown.outdated).toBe(words.at(-1) === 'passed');
        }
      }
    }));

  // Each test has a line of its own or shares one, and a title that stays or that holds the number of the run.
  const declared = fc.array(fc.record({ changes: fc.boolean(), sharesLine: fc.boolean() }), {
    minLength: 1,
    maxLength: 6,
  });
  const outcomes = fc.array(fc.constantFrom('passed', 'failed', 'not-run', 'not-run'), {
    minLength: 6,
    maxLength: 6,
  });
  const runs = fc.array(fc.record({ outcomes, streams: fc.boolean(), edited: fc.boolean() }), {
    minLength: 1,
  });

  test('a test whose title changes keeps its last failure until it runs again, and never gets another one', () =>
    holds(fc.tuple(declared, runs, fc.boolean()), ([tests, history, hasLines]) => {
      const at = { file: '/p/a.js', project: null };
      const store = new ResultStore();
      const last = tests.map(() => 'not-run');
      for (const [run, { outcomes, streams, edited }] of history.entries()) {
        let line = 1;
        const listed = tests.map(({ changes, sharesLine }, i): TestResult => {
          if (!sharesLine) line++;
          const titles = [changes ? `${i} in run ${run}` : `${i}`];
          return { titles, nth: 0, status: outcomes[i], line: hasLines ? line : undefined };
        });
        if (edited) store.markOutdated([at]);
        for (const [i, test] of listed.entries()) {
          if (test.status === 'not-run') continue;
          last[i] = test.status;
          if (streams) store.apply({ type: 'test-result', run, ...at, test });
        }
        store.apply({ type: 'file-result', ...at, tests: listed });

        const shown = store.get(at)!.tests;
        expect(shown.map(({ titles }) => Number.parseInt(titles[0]))).toEqual(tests.map((_, i) => i));
        // A pass may be forgotten where the place is not certain.
        const isCertain = hasLines && !history.some((each) => each.edited);
        const known = (status: string) => (isCertain || status === 'failed' ? status : 'no failure');
        expect(shown.map(({ status }) => known(status))).toEqual(last.map(known));
        for (const [i, { status }] of shown.entries()) expect([last[i], 'not-run']).toContain(status);
      }
    }));

  test('a client that comes late ends up with the same results as one that was always there', () =>
    holds(fc.tuple(fc.array(event), fc.array(event)), ([before, after]) => {
      const [early, late] = [new ResultStore(), new ResultStore()];
      for (const each of before) early.apply(each);
      for (const state of early.all())
        late.apply(parseEvent(JSON.stringify({ type: 'file-result', ...state }))!);
      for (const each of after) [early, late].forEach((store) => store.apply(each));
      expect(late.all()).toEqual(early.all());
    }));
});

describe('the queue', () => {
  const work = fc.constantFrom<Work>(
    { type: 'run' },
    { type: 'run', files: [{ file: '/a' }] },
    { type: 'run', snapshots: 'update' },
    { type: 'key', key: 'a' },
    { type: 'key', key: 'f' },
  );
  const step = fc.oneof(
    { arbitrary: work, weight: 4 },
    { arbitrary: fc.constant('shift'), weight: 1 },
    { arbitrary: fc.nat(20), weight: 1 },
  );

  test('every command comes out once, with its own work, and never ahead of an earlier key or update', () =>
    holds(fc.array(step, { maxLength: 30 }), (steps) => {
      const queue = new Queue();
      const ran: number[][] = [];
      const withdrawn: number[] = [];
      const shift = () => {
        const job = queue.firstForSavedFiles;
        if (job) queue.remove(job);
        for (const { id } of job?.waiters ?? []) expect(job!.work).toEqual(steps[Number(id)]);
        if (job) ran.push(job.waiters.map(({ id }) => Number(id)));
        return job;
      };
      steps.forEach((each, i) => {
        if (typeof each === 'object') queue.add(each, { id: `${i}`, answer: () => {} });
        else if (each === 'shift') shift();
        else if (queue.withdraw(`${each}`)) withdrawn.push(each);
      });
      while (shift());
      const sent = steps.flatMap((each, i) => (typeof each === 'object' ? [i] : []));
      expect([...ran.flat(), ...withdrawn].sort((a, b) => a - b)).toEqual(sent);
      const turnOf = (i: number) => ran.findIndex((ids) => ids.includes(i));
      for (const i of ran.flat().filter((id) => (steps[id] as any).key || (steps[id] as any).snapshots)) {
        for (const other of ran.flat())
          expect(Math.sign(turnOf(other) - turnOf(i)) * Math.sign(other - i)).not.toBe(-1);
        if ((steps[i] as any).key === 'f') expect(ran[turnOf(i)]).toEqual([i]);
      }
    }));
});

describe('selection', () => {
  const title = fc.string({ unit: fc.constantFrom(...'aA .*(\\$\n|'), maxLength: 3 });

  test('a title pattern means its parts in order, with anything between', () =>
    holds(
      fc.tuple(
        fc.array(fc.stringMatching(/^[ab]{0,2}$/), { minLength: 1 }),
        fc.stringMatching(/^[ab]{0,6}$/),
      ),
      ([parts, text]) =>
        expect(matchesTitle(parts, text)).toBe(new RegExp(`^${parts.join('.*')}$`).test(text)),
    ));

  test('the name filter never leaves out a chosen test, and adds only those Jest cannot tell from one', () =>
    holds(
      fc.tuple(
        fc.array(fc.array(title, { minLength: 1, maxLength: 2 }), { minLength: 1 }),
        fc.nat(),
        fc.boolean(),
      ),
      ([names, pick, excludes]) => {
        const nthOf = duplicateTitleCounter();
        const tests = names.map((titles) => ({ titles, nth: nthOf(titles) }));
        const picked = tests[pick % tests.length];
        const selections = [{ file: '/a', [excludes ? 'exclude' : 'include']: [picked] }];
        const filter = new RegExp(nameFilter(selections, () => tests) ?? '', 'i');
        for (const each of tests) {
          const runs = filter.test(fullName(each.titles));
          const looksAlike = fullName(each.titles).toLowerCase() === fullName(picked.titles).toLowerCase();
          if (isSelected(selections, each)) expect(runs).toBe(true);
          if (!excludes) expect(runs).toBe(looksAlike);
        }
      },
    ));
});

describe('Windows paths', () => {
  test('compare without regard to the case of the drive, and never across drives or platforms', () => {
    expect(isWithin('c:\\Work\\app', 'C:\\Work\\app\\src\\a.js')).toBe(true);
    expect(isWithin('c:\\Work\\app', 'C:\\Work\\app2\\a.js')).toBe(false);
    expect(isWithin('c:\\Work', 'D:\\Work\\a.js')).toBe(false);
    expect(isWithin('c:\\Work', 'c:\\Work\\..dots\\a.js')).toBe(true);
    expect(overlap('\\\\server\\share\\app\\src', '\\\\server\\share\\app')).toBe(true);
    expect(rebase('/Work/a.js', 'c:\\Work', '/app')).toBeUndefined();
  });

  test("are given to a client in its own spelling, and to Jest in Jest's", () => {
    const started = (file: string) => ({ type: 'file-start' as const, run: 1, file, project: null });
    const run = (file: string) => ({ type: 'run' as const, files: [{ file }] });
    const native = new PathMapper('c:\\app');
    expect(native.toLocal(started('C:\\app\\a.js'))).toEqual(started('c:\\app\\a.js'));
    expect(native.toJest(run('c:\\app\\a.js'), 'C:\\app')).toEqual(run('C:\\app\\a.js'));
    const container = new PathMapper('c:\\app', { '/srv': 'c:\\app' });
    expect(container.toLocal(started('/srv/(x)/a.js'))).toEqual(started('c:\\app\\(x)\\a.js'));
    expect(container.toJest(run('c:\\app\\(x)\\a.js'), '/srv')).toEqual(run('/srv/(x)/a.js'));
  });
});
