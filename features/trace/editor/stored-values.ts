import { countBelow } from '../../../common/lines';
import { appendTo } from '../../../common/maps';
import type { ChunkValues, Copy, Held } from '../../../protocol/recording/format';

type History<Value> = [step: number, value: Value][];

const latest = <Value>(history: History<Value> = [], step: number): Value | undefined =>
  history[countBelow(history, ([since]) => since <= step) - 1]?.[1];

/** The values of one chunk of a recording. It gives what was stored last, which is true only where a step compared it. */
export class StoredValues {
  readonly #variables = new Map<Held | undefined, History<Held>>();
  readonly objects = new Map<number, History<Copy>>();

  constructor({ variables, objects }: ChunkValues) {
    for (let at = 0; at < variables.length; at += 3)
      appendTo(this.#variables, variables[at + 1], [variables[at] as number, variables[at + 2] as Held]);
    for (const [step, id, copy] of objects) appendTo(this.objects, id, [step, copy]);
  }

  variable(key: number, step: number): Held {
    const held = latest(this.#variables.get(key), step);
    return held === undefined ? {} : held;
  }

  copy(id: number, step: number): Copy | undefined {
    return latest(this.objects.get(id), step);
  }
}
