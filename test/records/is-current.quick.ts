/** The function that says whether a record is current, against a model of the world. */
import fc from 'fast-check';
import { UNKNOWN } from '../../features/records/observer/fingerprints';
import { isUnchanged, judge, currentRecordsAmong, type View } from '../../features/records/shared/is-current';
import type { CodeInput, Input, Scope } from '../../features/records/shared/inputs';
import { loadProbed, PATH, instrumentedFrom } from '../reach/probed';

const KINDS = ['file', 'resolution', 'variable', 'setup', 'code'] as const;
const FACTS = KINDS.flatMap((kind) => ['a', 'b'].map((name) => ({ kind, name: `${kind} ${name}` })));
type World = Record<string, string>;

const worlds = fc.record<World>(
  Object.fromEntries(FACTS.map(({ name }) => [name, fc.constantFrom('0', '1')])),
);
const choices = fc.array(fc.subarray(FACTS), { maxLength: 3 });

const viewOf = (world: World): View => ({
  file: ({ name }) => world[name],
  resolution: ({ name }) => world[name],
  variable: (name) => world[name],
  setup: (name) => world[name],
  compiler: '',
  compiled: () => undefined,
});

const scopesIn = (world: World, chosen: (typeof FACTS)[]): Scope[] =>
  chosen.map((facts) => ({
    inputs: facts.map(
      ({ kind, name }) =>
        ({ kind, name, fingerprint: world[name], source: world[name], compiler: '' }) as any as Input,
    ),
  }));

test('exactly the inputs that differ have changed, whichever scope holds them and whatever else differs', () => {
  fc.assert(
    fc.property(worlds, worlds, choices, (then, now, chosen) => {
      const scopes = scopesIn(then, chosen);
      const differing = chosen.flat().flatMap(({ name }) => (then[name] === now[name] ? [] : name));
      expect(judge({ scopes }, viewOf(now)).changed.map(({ name }) => name)).toEqual(differing);
      expect(isUnchanged(judge({ scopes }, viewOf(then)))).toBe(true);
    }),
    { seed: 1, numRuns: 300 },
  );
});

test('remembering the verdicts on scopes changes no answer', () => {
  fc.assert(
    fc.property(worlds, worlds, choices, (then, now, chosen) => {
      const [scopes, known] = [scopesIn(then, chosen), new WeakMap()];
      judge({ scopes: scopes.slice(1) }, viewOf(now), () => known);
      expect(judge({ scopes }, viewOf(now), () => known)).toEqual(judge({ scopes }, viewOf(now)));
    }),
    { seed: 2, numRuns: 100 },
  );
});

test('what stands is current, and ends with the latest whole run that is', () => {
  fc.assert(
    fc.property(fc.array(fc.record({ isWhole: fc.boolean(), isCurrent: fc.boolean() })), (records) => {
      const current = records.filter(({ isCurrent }) => isCurrent);
      const end = current.findIndex(({ isWhole }) => isWhole);
      expect(currentRecordsAmong(records, ({ isCurrent }) => isCurrent)).toEqual(
        end < 0 ? current : current.slice(0, end + 1),
      );
    }),
    { seed: 3, numRuns: 100 },
  );
});

test('an input whose value was not known never holds, and names that the tests made themselves do not count', () => {
  const holds = (input: object, now: string) =>
    isUnchanged(
      judge({ scopes: [{ inputs: [{ kind: 'file', name: 'a', ...input } as Input] }] }, viewOf({ a: now })),
    );
  expect(holds({ fingerprint: UNKNOWN }, UNKNOWN)).toBe(false);
  const listing = { fingerprint: 'folder\0one', except: ['out'] };
  expect(['folder\0one\0out/', 'folder\0one\0two'].map((now) => holds(listing, now))).toEqual([true, false]);
});

describe('a module', () => {
  const SOURCE = 'exports.used = () => 1;\nexports.unused = () => 2;';
  const { instrumented, recording, exports } = loadProbed(SOURCE);
  exports.used();
  const whole: CodeInput = {
    kind: 'code',
    name: PATH,
    options: '{}',
    source: SOURCE,
    compiler: 'first',
    compiled: instrumented.id,
  };
  const probed = { ...whole, hits: { ...recording.hits()[0], instrumented } };
  const compiledFrom = (source: string) => ({
    id: instrumentedFrom(source).id,
    instrumented: instrumentedFrom(source),
  });
  const [unentered, entered] = [SOURCE.replace('2', '3'), SOURCE.replace('1', '3')];

  test.each([
    ['as it was', probed, SOURCE, 'first', undefined, 'holds'],
    ['under another compiler that has not been asked', probed, SOURCE, 'second', undefined, 'open'],
    ['under another compiler that gives the same', whole, SOURCE, 'second', { id: instrumented.id }, 'holds'],
    [
      'under another compiler that gives other code',
      probed,
      SOURCE,
      'second',
      compiledFrom(entered),
      'changed',
    ],
    ['that no longer compiles', probed, unentered, 'first', { id: 'an error' }, 'changed'],
    ['edited where the run has not been', probed, unentered, 'first', compiledFrom(unentered), 'holds'],
    [
      'edited there, where the run had no probes',
      whole,
      unentered,
      'first',
      compiledFrom(unentered),
      'changed',
    ],
  ])('%s', (_, input, source, compiler, compiled, expected) => {
    const view = { ...viewOf({ [PATH]: source }), compiler, compiled: () => compiled };
    const { changed, open } = judge({ scopes: [{ inputs: [input] }] }, view);
    expect(changed.length > 0 ? 'changed' : open.length > 0 ? 'open' : 'holds').toBe(expected);
  });
});
