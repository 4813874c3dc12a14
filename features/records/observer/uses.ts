/**
 * Collects the files and variables that one scope has used. A scope is a test file, a worker, a run's `globalSetup` or
 * the loading of a config.
 *
 * What the scope reads becomes a "fact", with the fingerprint that it had at the first read. What the scope creates,
 * replaces or sets is its "own", and later reads of that are not inputs. A file that the scope reads first and
 * overwrites later stays an input, unless it lies in the temporary folder.
 *
 * A folder that the scope creates only if it is missing may be there already in the next run, with other files in it.
 * So it counts that such a folder held nothing else, and that it was missing if the scope has removed it again.
 */
import { tmpdir } from 'node:os';
import path from 'node:path';
import { isOurBundle } from '../../../common/bundles';
import { checkoutAround } from '../../../common/checkout';
import { ancestorsOf, isInNodeModules } from '../../../common/folders';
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

// eslint-disable-next-line @typescript-eslint/unbound-method -- taken now, because a test may spy on them
const { basename, dirname, join, sep } = path;

/** Linux gives up on a chain of links at this length. */
const MOST_HOPS = 40;

export interface FileFact {
  kind: 'file';
  aspect: 'content' | 'listing' | 'existence';
  name: string;
  /**
   * Absent for a file of an installed package. Such files are many and seldom change, so Jest's main process hashes
   * each once.
   */
  fingerprint?: string;
  /** For a folder listing, the names that the scope created itself. They are left out of the comparison. */
  except?: string[];
  /** For a file that the scope rewrote on purpose, the fingerprint that the file had when it was read. */
  was?: string;
}

/** What is known of a scope when it ends. */
export interface UseSummary {
  files: FileFact[];
  variables: string[];
  /**
   * The paths that the scope created or replaced. Everything below such a path is the scope's output, and not an input.
   */
  ownPaths: string[];
  ownVariables: string[];
  /** True if the scope may have used any file. */
  mayUseAnyFile: boolean;
  /** True if the scope has talked to a server outside its own process. */
  usesServer: boolean;
}

export interface Places {
  /** The root folder of the project. */
  root: string;
  temporaryFolder: string;
  /** The prefixes of paths that are never inputs, such as Jest's cache. */
  ignored: string[];
}

/**
 * Returns the places for a project. The root is the whole checkout, because a package's tests may use neighbouring
 * packages.
 */
export function placesAround(rootDir: string, ignoredFolders: string[] = []): Places {
  return {
    root: checkoutAround(rootDir),
    temporaryFolder: realPath(tmpdir()),
    ignored: ignoredFolders.map((folder) => folder + sep),
  };
}

interface NotedFact {
  fact: FileFact;
  count: number;
  /**
   * Present while the content has not been hashed yet. Hashing is put off because most reads turn out to be Jest
   * loading a module, which needs no hash.
   */
  state?: PathState;
}

export class Uses implements Listener, VariableListener {
  readonly #noted = new Map<string, NotedFact>();
  readonly #variables = new Set<string>();
  readonly #ownVariables = new Set<string>();
  readonly #ownPaths = new Set<string>();
  /** The own paths that were created only because they were missing. */
  readonly #created = new Set<string>();
  readonly #links = new Map<string, string>();
  #mayUseAnyFile = false;
  #usesServer = false;

  /** The paths that the `outer` scope has written count as this scope's own too. */
  constructor(
    public places: Places,
    private readonly outer?: Uses,
  ) {}

  used(use: PathUse, givenPath: string): void {
    // To remove or replace a link leaves its target alone, which must therefore not become the scope's own.
    const file = use === 'replace' ? this.#ofLinkItself(givenPath) : this.#throughLinks(givenPath);
    if (use === 'replace') this.#links.delete(file);
    // Yarn's zip archives never change. A different archive is used only after .pnp.cjs has changed.
    if (this.places.ignored.some((each) => file.startsWith(each)) || file.includes(`.zip${sep}`)) return;
    if (this.owns(file)) return this.#usedOwn(use, file);
    if (isOurBundle(file)) return;
    if (use === 'replace' || use === 'extend') return this.#wrote(use, file);
    if (use === 'deep-listing' || use === 'deep-content') return this.#usedAllBelow(use, file);
    this.#note(use === 'status' ? 'content' : use, file);
  }

  linked(link: string, target: string): void {
    this.#links.set(this.#ofLinkItself(link), target);
  }

  usedUnknownFiles(): void {
    this.#mayUseAnyFile = true;
    this.#variables.add(EVERY_VARIABLE);
  }

  usedServer(): void {
    this.#usesServer = true;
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

  /** Takes back the read with which Jest has just loaded a module, unless the file was also read at another time. */
  wasOnlyLoaded(module: string): void {
    const key = `content ${module}`;
    if (this.#noted.get(key)?.count === 1) this.#noted.delete(key);
  }

  /**
   * For each file that the scope is meant to rewrite, such as its snapshots, makes the content that it left there the
   * input.
   */
  acceptOwnWrites(mayRewrite: (file: string) => boolean): void {
    for (const noted of this.#noted.values()) {
      const { aspect, name } = noted.fact;
      if (!this.owns(name) || !mayRewrite(name)) continue;
      const was = ensureHashed(noted).fact.fingerprint;
      noted.fact = {
        ...noted.fact,
        was,
        fingerprint: withoutNames(fingerprintOf(aspect, name), noted.fact.except),
      };
    }
  }

  /** Each fact is the same object in every summary. */
  summary(): UseSummary {
    const files: FileFact[] = [];
    for (const created of this.#created)
      if (stateOf(created).kind === ABSENT) this.#note('existence', created);
    for (const noted of this.#noted.values()) {
      if (noted.fact.aspect === 'listing' && this.#isBelowCreated(noted.fact.name))
        leaveOutPresentNames(noted);
      const { fact } = ensureHashed(noted);
      if (!(this.#isTemporary(fact.name) && this.owns(fact.name))) files.push(fact);
    }
    return {
      files,
      variables: [...this.#variables],
      ownPaths: [...this.#ownPaths],
      ownVariables: [...this.#ownVariables],
      mayUseAnyFile: this.#mayUseAnyFile,
      usesServer: this.#usesServer,
    };
  }

  #usedOwn(use: PathUse, file: string): void {
    if (use === 'replace' || use === 'extend' || !this.#isBelowCreated(file)) return;
    const { kind } = stateOf(file);
    if (kind === ABSENT) this.#note('existence', file);
    else if (kind === 'folder' && (use === 'listing' || use.startsWith('deep-'))) this.#note('listing', file);
  }

  #isBelowCreated(file: string): boolean {
    return this.#created.size > 0 && ancestorsOf(file).some((each) => this.#created.has(each));
  }

  #note(aspect: FileFact['aspect'], name: string): void {
    const key = `${aspect} ${name}`;
    const known = this.#noted.get(key);
    if (known) return void known.count++;
    // Every program makes and removes names in the temporary folder.
    if (aspect !== 'content' && this.#isTemporary(name)) return;
    const noted: NotedFact = { fact: { kind: 'file', aspect, name }, count: 1 };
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
    const outermostMissing = ancestorsOf(file).findLast((each) => stateOf(each).kind === ABSENT);
    if (use === 'extend' && !outermostMissing) return;
    for (const noted of this.#noted.values())
      if (noted.state && (noted.fact.name + sep).startsWith(file + sep)) ensureHashed(noted);
    const ownPath = use === 'extend' ? (outermostMissing ?? file) : file;
    // A write fails if its folder is missing, so the folder's existence is an input.
    if (ownPath === file && !this.owns(dirname(file))) this.#note('existence', dirname(file));
    this.#ownPaths.add(ownPath);
    if (use === 'extend' && !isInNodeModules(ownPath) && !this.#isTemporary(ownPath))
      this.#created.add(ownPath);
  }

  #ownNamesIn(folder: string): string[] | undefined {
    const names = [...this.#ownPaths].flatMap((ownPath) =>
      dirname(ownPath) === folder ? basename(ownPath) : [],
    );
    return names.length > 0 ? names : undefined;
  }

  /** Follows the links that this scope has made, also where one leads to another. */
  #throughLinks(file: string, hopsLeft = MOST_HOPS): string {
    for (const [link, target] of hopsLeft > 0 ? this.#links : [])
      if ((file + sep).startsWith(link + sep))
        return this.#throughLinks(target + file.slice(link.length), hopsLeft - 1);
    return file;
  }

  /** As `#throughLinks`, but the last name of the path is not followed. */
  #ofLinkItself(file: string): string {
    return this.#links.size > 0 ? join(this.#throughLinks(dirname(file)), basename(file)) : file;
  }

  #isTemporary(file: string): boolean {
    const { root, temporaryFolder } = this.places;
    return (file + sep).startsWith(temporaryFolder + sep) && !(file + sep).startsWith(root + sep);
  }
}

/**
 * Takes the hash that was put off. If the file's stamp has changed since the first read, the content that was read is
 * unknown.
 */
function ensureHashed(noted: NotedFact): NotedFact {
  if (!noted.state) return noted;
  const { name } = noted.fact;
  const fingerprint = fingerprintOf('content', name);
  noted.fact.fingerprint =
    fingerprintOf('stamp', name) === fingerprintOf('stamp', name, noted.state) ? fingerprint : UNKNOWN;
  noted.state = undefined;
  return noted;
}

/** All that a created folder holds at the scope's end is the scope's output, so only a name that appears later counts. */
function leaveOutPresentNames(noted: NotedFact): void {
  const except = entriesIn(fingerprintOf('listing', noted.fact.name)).map(nameOfEntry);
  noted.fact = { ...noted.fact, except, fingerprint: withoutNames(ABSENT, except) };
}
