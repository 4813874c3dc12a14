// The licences of the packages that a bundle holds ask that their text goes with every copy.
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';

/** `builds` are esbuild's results, with their metafiles. */
export function writeNotices(root, builds, folder) {
  const inputs = builds.flatMap(({ metafile }) => Object.keys(metafile.inputs));
  const homes = inputs.flatMap((input) => /^.*node_modules\/(@[^/]+\/)?[^/]+/.exec(input)?.[0] ?? []);
  const notices = [...new Set(homes)].sort().map((home) => {
    const read = (name) => readFileSync(join(root, home, name), 'utf8').trim();
    const { name, version } = JSON.parse(read('package.json'));
    const licence = readdirSync(join(root, home)).find((file) => /^licen[cs]e/i.test(file));
    if (!licence) throw new Error(`${name} has no licence file, so it cannot be bundled.`);
    return `## ${name} ${version}\n\n${read(licence)}\n`;
  });
  writeFileSync(join(folder, 'THIRD-PARTY-NOTICES.txt'), notices.join('\n'));
}
