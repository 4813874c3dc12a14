/** Collects what one scope has used: a test file, a worker, a run's `globalSetup` or the loading of a config. */
import { homedir, tmpdir } from 'node:os';
import path from 'node:path';
import { isOurBundle } from '../../../common/bundles';
import { ancestorsOf, isInNodeModules } from '../../../common/folders';
import { isCheckout } from '../../../common/jest-files';
import { realPath } from '../../../protocol/paths';
import type { Listener, PathUse } from './file-system';
import {
  ABSENT,
  entriesIn,
  fingerprintOf,
  nameOfEntry,
  now,
  type PathState,
  stateOf,
  UNKNOWN,
  withoutNames,
} from './fingerprints';
import { EVERY_VARIABLE, type VariableListener } from './variables';

/** The project is the whole checkout, since a package's tests may use its neighbours. A home folder is no project. */
export function placesAround(rootDir: string, ignoredFolders: string[] = []): Places {
  const checkout = ancestorsOf(rootDir).find(isCheckout);
  return {
    root: checkout && checkout !== homedir() ? checkout : rootDir,
    temporaryFolder: realPath(tmpdir()),
    ignored: ignoredFolders.map((folder) => folder + sep),
  };
}

// eslint-disable-next-line @typescript-eslint/unbound-method -- taken now, because a test may spy on them
const { basename, dirname, join, sep } = path;

export interface FileFact {
  kind: 'file';
  aspect: 'content' | 'listing' | 'existence';
  name: string;
  /** Absent for a file of an installed package. Those are many and seldom change, so Jest's main process hashes each once. */
  fingerprint?: string;
  /** Of a listing: names that the scope had made itself, and that do not count. */
  except?: string[];
  /** Of a file that the scope has rewritten on purpose: the fingerprint that it had when it was read. */
  was?: string;
}

/** What is known of a scope when it ends. */
export interface UseSummary {
  files: FileFact[];
  variables: string[];
  /** What it has made or replaced. All below such a path is its own output, and no input. */
  ownPaths: string[];
  ownVariables: string[];
  /** It may have used any file. */
  isBroad: boolean;
}

export interface Places {
  /** The top of the project. */
  root: string;
  temporaryFolder: string;
  /** Beginnings of paths that are no inputs, such as Jest's cache. */
  ignored: string[];
}

interface Noted {
  fact: FileFact;
  count: number;
  /** Set while the content is yet to be hashed. Most reads turn out to be Jest's own of a module, which need no hash. */
  state?: PathState;
}

export class Uses implements Listener, VariableListener {
  readonly #noted = new Map<string, Noted>();
  readonly #variables = new Set<string>();
  readonly #ownVariables = new Set<string>();
  readonly #ownPaths = new Set<string>();
  readonly #links = new Map<string, string>();
  #isBroad = false;

  /** What `outer` has written is this scope's own too. */
  constructor(
    public places: Places,
    private readonly outer?: Uses,
  ) {}

  used(use: PathUse, given: string): void {
    const file = this.#throughLinks(given);
    // Yarn's archives never change. Another one is used only after .pnp.cjs has changed.
    if (this.places.ignored.some((each) => file.startsWith(each)) || file.includes(`.zip${sep}`)) return;
    if (this.owns(file) || isOurBundle(file)) return;
    if (use === 'replace' || use === 'extend') return this.#wrote(use, file);
    if (use === 'deep-listing' || use === 'deep-content') return this.#usedAllBelow(use, file);
    this.#note(use === 'status' ? 'content' : use, file);
  }

  linked(link: string, target: string): void {
    this.#links.set(link, target);
  }

  lostSight(): void {
    this.#isBroad = true;
    this.#variables.add(EVERY_VARIABLE);
  }

  read(variable: string): void {
    if (!this.#ownVariables.has(variable)) this.#variables.add(variable);
  }

  wrote(variable: string): void {
    this.#ownVariables.add(variable);
  }

  owns(file: string): boolean {
    if (this.#ownPaths.size > 0 && ancestorsOf(file).some((each) => this.#ownPaths.has(each))) return true;
    return this.outer?.owns(file) ?? false;
  }

  /** Takes back the read by which Jest has just loaded a module, unless the file was read besides. */
  wasOnlyLoaded(module: string): void {
    const key = `content ${module}`;
    if (this.#noted.get(key)?.count === 1) this.#noted.delete(key);
  }

  /** For a file that the scope is meant to rewrite, such as its snapshots, what counts is what it has left there. */
  acceptOwnWrites(isMeant: (file: string) => boolean): void {
    for (const noted of this.#noted.values()) {
      const { aspect, name } = noted.fact;
      if (!this.owns(name) || !isMeant(name)) continue;
      const was = hashed(noted).fact.fingerprint;
      noted.fact = {
        ...noted.fact,
        was,
        fingerprint: withoutNames(fingerprintOf(aspect, name), noted.fact.except),
      };
    }
  }

  /** A fact is the same object in every summary. */
  summary(): UseSummary {
    const files: FileFact[] = [];
    for (const noted of this.#noted.values()) {
      const { fact } = hashed(noted);
      if (!(this.#isScratch(fact.name) && this.owns(fact.name))) files.push(fact);
    }
    return {
      files,
      variables: [...this.#variables],
      ownPaths: [...this.#ownPaths],
      ownVariables: [...this.#ownVariables],
      isBroad: this.#isBroad,
    };
  }

  #note(aspect: FileFact['aspect'], name: string): void {
    const key = `${aspect} ${name}`;
    const known = this.#noted.get(key);
    if (known) return void known.count++;
    // Every program makes and removes names in the temporary folder.
    if (aspect !== 'content' && this.#isScratch(name)) return;
    const noted: Noted = { fact: { kind: 'file', aspect, name }, count: 1 };
    if (!isInNodeModules(name)) {
      // A library such as mock-fs has put another file system in place of the disk.
      if (stateOf(__filename).kind === ABSENT) return;
      const state = stateOf(name);
      if (aspect === 'content' && state.settledAt < now()) noted.state = state;
      else {
        const except = aspect === 'listing' ? this.#ownNamesIn(name) : undefined;
        const fingerprint = withoutNames(fingerprintOf(aspect, name, state), except);
        Object.assign(noted.fact, { fingerprint }, except && { except });
      }
    }
    this.#noted.set(key, noted);
  }

  #usedAllBelow(use: 'deep-listing' | 'deep-content', file: string): void {
    const listing = fingerprintOf('listing', file);
    if (listing === 'file') return use === 'deep-content' ? this.#note('content', file) : undefined;
    this.#note('listing', file);
    for (const entry of entriesIn(listing)) {
      const below = join(file, nameOfEntry(entry));
      if (entry.endsWith('@/')) this.used(use === 'deep-content' ? 'content' : 'existence', below);
      else if (use === 'deep-content' || entry.endsWith('/')) this.used(use, below);
    }
  }

  #wrote(use: 'replace' | 'extend', file: string): void {
    const made = ancestorsOf(file).findLast((each) => stateOf(each).kind === ABSENT);
    if (use === 'extend' && !made) return;
    for (const noted of this.#noted.values())
      if (noted.state && (noted.fact.name + sep).startsWith(file + sep)) hashed(noted);
    const own = use === 'extend' ? (made ?? file) : file;
    // A write fails where its folder is missing.
    if (own === file && !this.owns(dirname(file))) this.#note('existence', dirname(file));
    this.#ownPaths.add(own);
  }

  #ownNamesIn(folder: string): string[] | undefined {
    const names = [...this.#ownPaths].flatMap((own) => (dirname(own) === folder ? basename(own) : []));
    return names.length > 0 ? names : undefined;
  }

  #throughLinks(file: string): string {
    for (const [link, target] of this.#links)
      if ((file + sep).startsWith(link + sep)) return target + file.slice(link.length);
    return file;
  }

  #isScratch(file: string): boolean {
    const { root, temporaryFolder } = this.places;
    return (file + sep).startsWith(temporaryFolder + sep) && !(file + sep).startsWith(root + sep);
  }
}

/** The content is as it was first read only if the stamp is. */
function hashed(noted: Noted): Noted {
  if (!noted.state) return noted;
  const { name } = noted.fact;
  const fingerprint = fingerprintOf('content', name);
  noted.fact.fingerprint =
    fingerprintOf('stamp', name) === fingerprintOf('stamp', name, noted.state) ? fingerprint : UNKNOWN;
  noted.state = undefined;
  return noted;
}
