/**
 * Makes observations smaller for sending. The test files of one worker share most of their facts, so each fact is sent
 * once and is referred to by its number afterwards.
 */
import type { Fact, Observation, ObservedScope } from '../shared/observation';

type PackedScope = Omit<ObservedScope, 'facts'> & { facts: number[] };

export interface PackedObservation extends Omit<Observation, 'file' | 'worker'> {
  newFacts: Fact[];
  file: PackedScope;
  /** Absent if the worker's scope is the same as for the previous test file. */
  worker?: PackedScope;
}

export class ObservationPacker {
  readonly #numbers = new Map<Fact | string, number>();
  #lastWorkerSize = '';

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
    // A worker's scope only grows, so its size is enough to tell whether it has changed.
    const size = [
      worker.facts.length,
      worker.variables.length,
      worker.mayUseAnyFile,
      worker.usesServer,
    ].join();
    const isNew = size !== this.#lastWorkerSize;
    this.#lastWorkerSize = size;
    return { ...rest, file: packed(file), worker: isNew ? packed(worker) : undefined, newFacts };
  }
}

export class ObservationUnpacker {
  readonly #facts: Fact[] = [];
  #worker: ObservedScope = { facts: [], variables: [], mayUseAnyFile: false, usesServer: false };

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
