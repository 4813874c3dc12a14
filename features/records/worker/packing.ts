/** The test files of one worker share most of their facts. So each fact is sent once, and then named by its number. */
import type { Fact, Observation, ObservedScope } from '../shared/observation';

type PackedScope = Omit<ObservedScope, 'facts'> & { facts: number[] };

export interface PackedObservation extends Omit<Observation, 'file' | 'worker'> {
  newFacts: Fact[];
  file: PackedScope;
  /** Absent where it is that of the file before. */
  worker?: PackedScope;
}

export class ObservationPacker {
  readonly #numbers = new Map<Fact | string, number>();
  #lastWorker = '';

  pack({ file, worker, ...rest }: Observation): PackedObservation {
    const newFacts: Fact[] = [];
    const numberOf = (fact: Fact) => {
      const key =
        fact.kind === 'file'
          ? `${fact.aspect}\0${fact.name}\0${fact.fingerprint}\0${fact.was}\0${fact.except?.join()}`
          : fact;
      let number = this.#numbers.get(key);
      if (number === undefined) {
        this.#numbers.set(key, (number = this.#numbers.size));
        newFacts.push(fact);
      }
      return number;
    };
    const packed = ({ facts, ...scope }: ObservedScope) => ({ ...scope, facts: facts.map(numberOf) });
    // A worker's scope only grows.
    const size = [worker.facts.length, worker.variables.length, worker.isBroad].join();
    const isNew = size !== this.#lastWorker;
    this.#lastWorker = size;
    return { ...rest, file: packed(file), worker: isNew ? packed(worker) : undefined, newFacts };
  }
}

export class ObservationUnpacker {
  readonly #facts: Fact[] = [];
  #worker: ObservedScope = { facts: [], variables: [], isBroad: false };

  unpack({ newFacts, file, worker, ...rest }: PackedObservation): Observation {
    for (const fact of newFacts) this.#facts.push(fact);
    const unpacked = ({ facts, ...scope }: PackedScope) => ({
      ...scope,
      facts: facts.map((number) => this.#facts[number] as Fact),
    });
    if (worker) this.#worker = unpacked(worker);
    return { ...rest, file: unpacked(file), worker: this.#worker };
  }
}
