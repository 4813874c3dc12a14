import { KEYS, openObjects, variablesAt } from '../../../protocol/recording/copy-rules';
import type { Copy, Held, Mention } from '../../../protocol/recording/format';
import { accessorOf, RecordedValue } from './recorded-value';
import type { RecordedPlace, Recording } from './recording';
import type { StoredValues } from './stored-values';

export interface NamedValue {
  name: string;
  value: RecordedValue;
}

/** `variable` is the variable's index in its module. */
export type ShownVariable = NamedValue & { variable: number };

const HEAD = /^(?:this\.#[\w$]+|[\p{ID_Start}_$][\p{ID_Continue}$]*)/u;
/** Matches one access, as in `.name`, `?.name`, `[0]`, `['name']` and `[index]`. */
const ACCESS =
  /^!?(?:\??\.([\p{ID_Continue}$]+)|(?:\?\.)?\[\s*(?:(\d+)|'([^'\\]*)'|"([^"\\]*)"|([^[\]]+?))\s*\])/u;

/** The variables at one step of a recording. A dropped step has no moment. */
export class Moment {
  readonly place: RecordedPlace;
  readonly #finished?: RecordedPlace;
  readonly #stored: StoredValues;
  readonly #visible: number[];
  readonly #copies = new Map<number, Copy>();

  constructor(
    private readonly recording: Recording,
    readonly step: number,
  ) {
    const place = (this.place = recording.placeAt(step));
    const finished = (this.#finished = recording.finishedPlaceAt(step));
    this.#stored = recording.storedAt(step);
    const { named, others } = variablesAt(place.map, place);
    this.#visible = [...named, ...others];
    const idsOf = (values: Held[]) => values.flatMap((held) => (Array.isArray(held) ? held[0] : []));
    const heldBy = (variables: number[], side: 'before' | 'after') =>
      variables.map((variable) => this.#variable(variable, side).held);
    const left = heldBy(finished ? variablesAt(place.map, finished).mentioned : [], 'after');
    const roots = [[this.outcome.held, ...heldBy(named, 'before'), ...left], heldBy(others, 'before')];
    openObjects(roots.map(idsOf), this.#stored.variable(KEYS.isBrief, step) === true, (id) => {
      const copy = this.#stored.copy(id, step);
      if (copy) this.#copies.set(id, copy);
      return { cost: copy?.cost ?? 0, children: idsOf(copy?.values ?? []) };
    });
  }

  /** What the function returns or throws at this step. It is not known at any other step. */
  get outcome(): RecordedValue {
    return new RecordedValue(this.#stored.variable(KEYS.outcome, this.step), this.#copies);
  }

  /** The variables in scope, in the order of the source. */
  get variables(): ShownVariable[] {
    const hasReturned = this.recording.kindAt(this.step) === 'return';
    const justDeclared = hasReturned ? this.place.mentions.map(({ variable }) => variable) : [];
    return [...new Set([...this.#visible, ...justDeclared])]
      .sort((a, b) => a - b)
      .map((variable) => ({
        variable,
        name: this.#nameOf(variable),
        value: this.#variable(variable, this.#visible.includes(variable) ? 'before' : 'after'),
      }))
      .filter(({ value }) => value.isKnown);
  }

  /** What the step's place is about to read. */
  get reads(): NamedValue[] {
    if (this.recording.kindAt(this.step) !== 'place') return [];
    const reads = this.place.mentions.filter(
      ({ isRead, variable }) => isRead && this.#visible.includes(variable),
    );
    return this.#follow(reads, 'before');
  }

  /** What the place that has just finished has written, and the state of what it has only read. */
  get results(): { written: NamedValue[]; read: NamedValue[] } {
    const mentions = this.recording.kindAt(this.step) === 'throw' ? [] : (this.#finished?.mentions ?? []);
    const those = (isWritten: boolean) =>
      this.#follow(
        mentions.filter((each) => each.isWritten === isWritten),
        'after',
      );
    return { written: those(true), read: those(false) };
  }

  /** Returns the value of a variable or of a path of properties, or undefined if the recording does not show it. */
  evaluate(expression: string): RecordedValue | undefined {
    const [head = ''] = HEAD.exec(expression.trim()) ?? [];
    let value = this.variables.find(({ name }) => name === head)?.value;
    for (let rest = expression.trim().slice(head.length); value && rest && rest !== '!';) {
      const [access, name, index, quoted, doubleQuoted, inner] = ACCESS.exec(rest) ?? [];
      const key = name ?? index ?? quoted ?? doubleQuoted ?? keyIn(inner ? this.evaluate(inner) : undefined);
      if (!access || key === undefined) return undefined;
      value = value.property(key);
      rest = rest.slice(access.length);
    }
    return value;
  }

  /** Follows each path as far as the recording shows it. */
  #follow(mentions: Mention[], side: 'before' | 'after'): NamedValue[] {
    const found = new Map<string, RecordedValue>();
    for (const { variable, path, isWritten } of mentions) {
      let isWhole = true;
      let [name, value] = [this.#nameOf(variable), this.#variable(variable, side)];
      for (const part of path) {
        const key = typeof part === 'string' ? part : keyIn(this.#variable(part.variable, side));
        const inner = key === undefined ? undefined : value.property(key);
        isWhole = inner !== undefined;
        if (!inner) break;
        name += typeof part === 'string' ? accessorOf(part) : `[${this.#nameOf(part.variable)}]`;
        value = inner;
      }
      // An assignment that goes through a setter has not written the object that has the setter.
      if (value.isKnown && !value.isFunction && (isWhole || !isWritten || side === 'before'))
        found.set(name, value);
    }
    return [...found].map(([name, value]) => ({ name, value }));
  }

  #nameOf(variable: number): string {
    return this.place.map.variables[variable]?.name ?? '';
  }

  #variable(variable: number, side: 'before' | 'after'): RecordedValue {
    const isStored = side === 'after' || this.#visible.includes(variable);
    const key = KEYS[side](this.place.firstVariable + variable);
    return new RecordedValue(isStored ? this.#stored.variable(key, this.step) : {}, this.#copies);
  }
}

function keyIn(value: RecordedValue | undefined): string | undefined {
  const held = value?.held;
  return typeof held === 'string' || typeof held === 'number' ? String(held) : undefined;
}
