/** Turns the values of a recording into the scopes and variables of the Debug Adapter Protocol. */
import { Handles } from '@vscode/debugadapter';
import type { DebugProtocol } from '@vscode/debugprotocol';
import { groupBy } from '../../../common/maps';
import { Moment, type NamedValue } from './moment';
import type { Watched } from './player';
import { accessorOf, type RecordedValue } from './recorded-value';
import type { Recording } from './recording';

const PREVIEW_LENGTH = 200;
const SCOPES = ['Local', 'Closure', 'Module'] as const;
const CUT: DebugProtocol.Variable = {
  name: '…',
  value: 'The rest was not copied at this step.',
  variablesReference: 0,
  presentationHint: { kind: 'virtual' },
};

interface Entry extends NamedValue {
  watched?: Watched;
  /** The expression that gives the value. */
  path?: string;
}

export class DebugVariables {
  readonly #lists = new Handles<{ entries: Entry[]; isCut?: boolean }>();

  constructor(private readonly recording: Recording) {}

  /** Call after each move. The client then asks for everything anew. */
  forget(): void {
    this.#lists.reset();
  }

  scopesAt(step: number): DebugProtocol.Scope[] {
    const { recording } = this;
    if (step < recording.first) return [];
    const { variables, outcome, place } = new Moment(recording, step);
    const byScope = groupBy(variables, ({ variable }) => {
      const owner = place.map.scopes.find((scope) => scope.variables.includes(variable))?.owner;
      return owner === place.owner ? 'Local' : owner === 0 ? 'Module' : 'Closure';
    });
    const name = recording.kindAt(step) === 'throw' ? 'Exception' : 'Return value';
    return SCOPES.flatMap((scope) => {
      const entries: Entry[] = (byScope.get(scope) ?? []).map((each) => ({
        ...each,
        watched: { step, variable: each.variable },
        path: each.name,
      }));
      if (scope !== 'Local' && entries.length === 0) return [];
      if (scope === 'Local' && outcome.isKnown) entries.unshift({ name, value: outcome });
      const presentationHint = scope === 'Local' ? 'locals' : undefined;
      return {
        name: scope,
        presentationHint,
        variablesReference: this.#lists.create({ entries }),
        expensive: false,
      };
    });
  }

  list(reference: number): DebugProtocol.Variable[] {
    const { entries = [], isCut = false } = this.#lists.get(reference) ?? {};
    const variables = entries.map(({ name, value, path }) => ({
      name,
      value: value.objectId === undefined ? value.text() : value.text(PREVIEW_LENGTH),
      evaluateName: path,
      variablesReference: this.referenceOf(value, path),
    }));
    return isCut ? [...variables, CUT] : variables;
  }

  /** Returns what a data breakpoint on this entry of a list would watch. */
  watchedIn(reference: number, name: string): Watched | undefined {
    return this.#lists.get(reference)?.entries.find((entry) => entry.name === name)?.watched;
  }

  /** Returns 0 for a value that cannot be expanded. */
  referenceOf(parent: RecordedValue, parentPath?: string): number {
    const { objectId, entries, isCut } = parent;
    if (objectId === undefined || (entries.length === 0 && !isCut)) return 0;
    // The entries of a Map or a Set are not its properties.
    const hasProperties = entries[0] !== undefined && parent.property(entries[0][0]) !== undefined;
    return this.#lists.create({
      isCut,
      entries: entries.map(([key, value]) => ({
        name: key,
        value,
        watched: { objectId, key },
        path: parentPath && hasProperties ? parentPath + accessorOf(key) : undefined,
      })),
    });
  }
}
