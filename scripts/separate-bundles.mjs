/** An esbuild plugin that leaves modules to bundles of their own. Both maps go from an import's path to a bundle's name. */
export const separateBundles = ({ onDemand = {}, shared = {} }) => ({
  name: 'separate-bundles',
  setup: ({ onResolve }) =>
    onResolve({ filter: /./ }, ({ kind, path }) => {
      const bundles =
        { 'dynamic-import': { ...onDemand, ...shared }, 'import-statement': shared }[kind] ?? {};
      return Object.hasOwn(bundles, path) ? { path: `./${bundles[path]}.cjs`, external: true } : undefined;
    }),
});
