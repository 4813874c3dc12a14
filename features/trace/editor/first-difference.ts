/**
 * Finds the first step at which a test's run differs from its run on the base of the change.
 *
 * The places of the two versions are paired by a comparison of their lines. Both recordings are then followed from the
 * end of the file's loading, and the steps of places without a partner are passed over. The runs differ when they go to
 * different places, or when a value that both read, write or return differs. If an added place has run since the last
 * step that they shared, it is taken for the cause.
 *
 * Some values, such as the time, differ between any two runs. They are told from the effects of the change in two ways.
 * Values are compared only from the first step that the change can have affected. And a second recording of the base,
 * the "control", shows which parts of a value differ by themselves.
 */
import { lineMoves } from '../../../common/line-moves';
import { groupBy } from '../../../common/maps';
import type { StackFrame } from '../../../protocol/messages';
import { Moment, type NamedValue } from './moment';
import type { RecordedValue } from './recorded-value';
import type { RecordedPlace, Recording } from './recording';

/** Comparing values takes far longer than comparing places, so later steps are compared only by their places. */
const MOST_STEPS_WITH_VALUES = 20_000;

/** Where a run goes on. It has no `place` if its function ends there. */
export type NextStep = StackFrame & { place?: RecordedPlace };

export interface Difference {
  step: number;
  value?: { name: string; now: RecordedValue; base: RecordedValue };
  /** Set if the runs go on at different places. The line on the base is that of the base's text. */
  next?: { now?: NextStep; base?: NextStep };
}

/** `from` is the first step whose values are compared. */
export function firstDifference(
  now: Recording,
  base: Recording,
  { control, from = 0 }: { control?: Recording; from?: number } = {},
): Difference | undefined {
  const partners = partnersOf(now, base);
  const [isSharedNow, isSharedOnBase] = [
    sharedSteps(now, partners.keys()),
    sharedSteps(base, partners.values()),
  ];
  let [lastShared, lastOnBase] = [now.runStart - 1, base.runStart - 1];
  for (let compared = 0; ;) {
    const [step, onBase] = [
      now.find(lastShared + 1, 1, isSharedNow),
      base.find(lastOnBase + 1, 1, isSharedOnBase),
    ];
    if (step === undefined && onBase === undefined) return undefined;
    const added = lastShared + 1 < (step ?? now.last + 1) ? lastShared + 1 : undefined;
    const at = step ?? now.last;
    const cause = now.previousInFrame(at) ?? now.stackAt(at)[1] ?? at;
    const isSameStep =
      step !== undefined &&
      onBase !== undefined &&
      now.kindAt(step) === base.kindAt(onBase) &&
      (now.kindAt(step) !== 'place' || partners.get(now.placeAt(step)) === base.placeAt(onBase));
    if (!isSameStep) {
      return {
        step: added ?? cause,
        next: { now: nextStepOf(now, added ?? step), base: nextStepOf(base, onBase) },
      };
    }
    if (step >= from && compared++ < MOST_STEPS_WITH_VALUES) {
      const [own, other] = [new Moment(now, step), new Moment(base, onBase)];
      const hasControl = control && onBase <= control.last && control.placeAt(onBase).id === other.place.id;
      const repeated = hasControl ? new Moment(control, onBase) : undefined;
      const differenceIn = (valuesOf: (moment: Moment) => NamedValue[]) =>
        differingValue(valuesOf(own), valuesOf(other), repeated && valuesOf(repeated));
      const finished = now.finishedPlaceAt(step);
      const hasFinishedSame = finished && partners.get(finished) === base.finishedPlaceAt(onBase);
      const left = differenceIn(({ results, outcome }) => [
        ...(hasFinishedSame ? [...results.written, ...results.read] : []),
        { name: now.kindAt(step), value: outcome },
      ]);
      if (left) return { step: added ?? cause, value: left };
      const read = differenceIn(({ reads }) => reads);
      if (read) return { step: added ?? step, value: read };
    }
    [lastShared, lastOnBase] = [step, onBase];
  }
}

function nextStepOf(recording: Recording, step: number | undefined): NextStep | undefined {
  if (step === undefined || recording.kindAt(step) === 'throw') return undefined;
  const place = recording.kindAt(step) === 'place' ? recording.placeAt(step) : undefined;
  return { ...recording.positionAt(step), place };
}

function differingValue(now: NamedValue[], base: NamedValue[], control?: NamedValue[]): Difference['value'] {
  for (const { name, value } of now) {
    const [onBase, repeated] = [base, control].map((all) => all?.find((each) => each.name === name)?.value);
    if (!onBase) continue;
    // If one item of a list differs by itself, such as a random byte, any other may too.
    const withoutIndexes = ({ path }: { path: string }) => path.replace(/\[\d+\]/g, '[]');
    const unsteady = new Set([...(repeated?.differencesFrom(onBase) ?? [])].map(withoutIndexes));
    for (const difference of value.differencesFrom(onBase))
      if (!unsteady.has(withoutIndexes(difference)))
        return { name: name + difference.path, now: difference.own, base: difference.other };
  }
  return undefined;
}

/** Pairs the places of a line, or of the line that has replaced it, in their order. */
function partnersOf(now: Recording, base: Recording): Map<RecordedPlace, RecordedPlace> {
  const partners = new Map<RecordedPlace, RecordedPlace>();
  const placesNow = groupBy(now.places, ({ file }) => file);
  for (const [file, placesOnBase] of groupBy(base.places, (place) => place.file)) {
    const places = placesNow.get(file) ?? [];
    const [before = '', after = ''] = [placesOnBase[0]?.map.source, places[0]?.map.source];
    const moves = before === after ? undefined : lineMoves(before, after);
    const byLine = groupBy(places, ({ line }) => line);
    for (const [line, onBase] of groupBy(placesOnBase, (place) => place.line))
      for (const [nth, partner] of onBase.entries()) {
        const place = byLine.get(moves ? (moves.get(line)?.line ?? 0) : line)?.[nth];
        if (place) partners.set(place, partner);
      }
  }
  return partners;
}

/** The end of a function counts as shared if any place of that function has a partner. */
function sharedSteps(recording: Recording, paired: Iterable<RecordedPlace>): (step: number) => boolean {
  const places = new Set(paired);
  const functionOf = ({ map, owner }: RecordedPlace) => map.functions[owner];
  const functions = new Set([...places].map(functionOf));
  return (step) =>
    recording.kindAt(step) === 'place'
      ? places.has(recording.placeAt(step))
      : functions.has(functionOf(recording.placeAt(step)));
}
