/** Computes and applies the differences between two sets of environment variables. */
import type { Environment, EnvironmentChanges } from './messages';

export function changesBetween(before: Environment, now: Environment): EnvironmentChanges {
  const changes: EnvironmentChanges = {};
  for (const name of Object.keys({ ...before, ...now })) {
    if (before[name] !== now[name]) changes[name] = now[name] ?? null;
  }
  return changes;
}

export function applyChanges(env: Environment, changes: EnvironmentChanges): Environment {
  for (const [name, value] of Object.entries(changes)) {
    if (value === null) delete env[name];
    else env[name] = value;
  }
  return env;
}
