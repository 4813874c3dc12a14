/** Receives the calls that `compiler/step-planner.ts` has inserted, and follows which function has called which. */
import { types } from 'node:util';
import type { StepMap } from '../../../protocol/recording/format';
import { UNKNOWN } from './object-copies';
import type { LoggedPlace, Reader, Step, StepLog } from './step-log';

/** One call of a source function. */
class Frame {
  state: 'running' | 'waiting' | 'ended' = 'waiting';
  /** The frame that goes on when this one ends or waits. */
  below?: Frame;
  /** The step that made the call. It stays on the stack of an async function after that has waited. */
  caller?: Step;
  last?: Step;
  read?: Reader;
  returned: unknown = UNKNOWN;
  hasThrown = false;

  constructor(readonly id: number) {}
}

// This function is saved now, because a test may replace it.
// eslint-disable-next-line @typescript-eslint/unbound-method -- it is called with a function as `this`
const { toString: sourceOf } = Function.prototype;
/** Matches the getter by which SWC exports a variable. It runs nothing else. */
const EXPORTING_GETTER = /^(function|get)?\s*[\w$]*\s*\(\)\s*(=>\s*[\w$]+|\{\s*return [\w$]+;?\s*\})$/;

export class CallStack {
  #current?: Frame;
  #frameCount = 0;

  constructor(private readonly log: StepLog) {}

  /** Call when none of the project's code is running. It removes a frame that had no way to report its end. */
  clear(): void {
    this.#current = undefined;
  }

  /** Returns the object whose methods the insertions of one module call. */
  callsFor(map: StepMap): object {
    const places = this.log.addModule(map);
    const create = () => new Frame(this.#frameCount++);
    return {
      create,
      enter: () => this.#resume(create()),
      step: (frame: Frame, place: number, read: Reader) =>
        this.#step(frame, places[place] as LoggedPlace, read),
      returns: (frame: Frame, value: unknown) => (frame.returned = value),
      throws: (frame: Frame, error: unknown) => {
        frame.hasThrown = true;
        this.#exit(frame, 'throw', error);
      },
      leave: (frame: Frame) => {
        if (!frame.hasThrown) this.#exit(frame, 'return', frame.returned);
        this.#stop(frame, 'ended');
      },
      pause: (frame: Frame, value: unknown) => (this.#stop(frame, 'waiting'), value),
      resume: (frame: Frame, value: unknown) => (this.#resume(frame), value),
      unknown: () => UNKNOWN,
      exported,
    };
  }

  #step(frame: Frame, place: LoggedPlace, read: Reader): void {
    if (frame.state === 'ended') return;
    // A frame is still waiting here if what it awaited was rejected, and its own `catch` has taken the error.
    this.#resume(frame);
    frame.last = this.log.add('place', place, read, frame, UNKNOWN) ?? frame.last;
    frame.read = read;
  }

  #exit(frame: Frame, kind: 'return' | 'throw', outcome: unknown): void {
    this.#resume(frame);
    if (frame.last && frame.read) this.log.add(kind, frame.last.place, frame.read, frame, outcome);
  }

  #resume(frame: Frame): Frame {
    if (frame.state === 'waiting') {
      frame.state = 'running';
      frame.below = this.#current;
      frame.caller = this.#current?.last ?? frame.caller;
    }
    return (this.#current = frame);
  }

  #stop(frame: Frame, state: Frame['state']): void {
    if (frame.state === 'running') this.#current = frame.below;
    frame.state = state;
    frame.below = undefined;
  }
}

/** Reads an export of a CommonJS module without running a getter of the user's. */
function exported(exports: object, name: string): unknown {
  const found = types.isProxy(exports) ? undefined : Reflect.getOwnPropertyDescriptor(exports, name);
  if (!found?.get) return found ? found.value : UNKNOWN;
  return EXPORTING_GETTER.test(sourceOf.call(found.get)) ? found.get() : UNKNOWN;
}
