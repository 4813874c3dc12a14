/** A major and a minor version number. */
export type Release = [number, number];

export function isAtLeast(version: string, release: Release): boolean {
  const [major = 0, minor = 0] = version.split('.').map(Number);
  return (major - release[0] || minor - release[1]) >= 0;
}
