import { createHook, executionAsyncId } from 'node:async_hooks';
import { LIMITS } from '../../../protocol/limits';
import { fullName } from '../../../protocol/selection';
import type { TestCrediting } from '../../reach/shared/recording';
import type { NotedValue, CurrentTestSource, ValueRequest } from '../shared/value-request';
import { valueText } from './value-text';

/** Node gives a promise's continuation an async id only while some hook is enabled. */
const asyncIds = createHook({ init() {} });

/**
 * Records the values that one test file produces. Each value is turned into text at once, because the code may change
 * it later.
 */
export class ValueLog implements CurrentTestSource, TestCrediting {
  currentTest: CurrentTestSource['currentTest'] = () => undefined;
  readonly noted: NotedValue[] = [];
  isCut = false;
  readonly #counts = new Map<string, number>();
  /**
   * For each place, 1 while none of the running tests may record another value there. A long loop then costs only this
   * look-up.
   */
  readonly #isFull: Uint8Array;
  /**
   * For each place, the async id of a callback whose test may record no more values there, while a concurrent test
   * still may.
   */
  readonly #fullIn: Float64Array;
  /** Operands have a limit of their own, so that they never displace values. */
  readonly #totals = { values: 0, operands: 0 };
  #running: number[] = [];

  constructor(private readonly request: Pick<ValueRequest, 'places' | 'test'>) {
    this.#isFull = new Uint8Array(request.places.length);
    this.#fullIn = new Float64Array(request.places.length).fill(NaN);
  }

  readonly note = (place: number, value: unknown, step?: number): unknown => {
    if (this.#isFull[place] === 0 && this.#fullIn[place] !== executionAsyncId())
      this.#add(place, value, step);
    return value;
  };

  nowRunning(tests: number[]): void {
    this.#running = tests;
    this.#isFull.fill(0);
    this.#fullIn.fill(NaN);
    if (tests.length > 1) asyncIds.enable();
    else asyncIds.disable();
  }

  #add(place: number, value: unknown, step?: number): void {
    const countOf = (test?: number) => this.#counts.get(`${place} ${test}`) ?? 0;
    const kind = this.request.places[place]?.kind === 'operand' ? 'operands' : 'values';
    const hasRoom = (test?: number) =>
      countOf(test) < LIMITS.valuesPerTest && this.#totals[kind] < LIMITS.values;
    const { index: test, titles = [] } = this.currentTest() ?? {};
    if ((this.request.test ?? fullName(titles)) !== fullName(titles)) {
      if (this.#running.length < 2) this.#isFull[place] = 1;
    } else if (hasRoom(test)) {
      this.#totals[kind]++;
      this.#counts.set(`${place} ${test}`, countOf(test) + 1);
      this.noted.push({ place, test, text: valueText(step ? stepped(value, step) : value) });
    } else {
      this.isCut = true;
      if (!this.#running.some(hasRoom)) this.#isFull[place] = 1;
      else if (this.#running.length > 1) this.#fullIn[place] = executionAsyncId() || NaN;
    }
  }
}

const stepped = (value: unknown, step: number) =>
  typeof value === 'bigint' ? value + BigInt(step) : (value as number) + step;
