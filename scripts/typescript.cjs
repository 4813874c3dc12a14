// `node -r ./scripts/typescript.cjs FILE.ts` runs a script that shares the tests' helpers.
const { transformSync } = require('esbuild');
const { readFileSync } = require('node:fs');

require.extensions['.ts'] = (module, file) => {
  const options = { loader: 'ts', format: 'cjs', target: 'node20', sourcefile: file };
  module._compile(transformSync(readFileSync(file, 'utf8'), options).code, file);
};
