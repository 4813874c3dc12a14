import { lineMoves } from '../../common/line-moves';
import { appendTo } from '../../common/maps';
import { type Layout, type Probe, sameScopes, type Shape, unpack } from '../../session/reach/shape';

/** For each probe of an earlier shape, its index in the latest, where it still has one. */
export function probeMoves(was: Shape, is: Shape, layout: Layout): (number | undefined)[] {
  if (was.id === is.id) return layout.probes.map((_, index) => index);
  const before = unpack(was.layout);
  const same = sameScopes(before, layout);
  const moves = lineMoves(was.source, is.source);
  const byPlace = new Map(layout.probes.map(({ scope, place }, index) => [`${scope} ${place}`, index]));
  const byLine = new Map<string, number[]>();
  layout.probes.forEach(({ line, kind }, index) => appendTo(byLine, `${line} ${kind}`, index));
  // In a changed function, probes can be matched only by line. The tests that hit them are outdated anyway.
  const onSameLine = ({ line = 0, kind }: Probe) =>
    byLine.get(`${moves.get(line)?.line ?? 0} ${kind}`)?.shift();
  return before.probes.map((probe) => {
    const byText = onSameLine(probe);
    return same.has(probe.scope) && probe.place !== undefined
      ? byPlace.get(`${same.get(probe.scope)} ${probe.place}`)
      : byText;
  });
}
