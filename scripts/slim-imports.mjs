// An esbuild plugin that leaves out two things which dbus-next loads at start and we never reach: its XML
// proxies and its cookie authentication. docs/performance.md has what each saves. package.json pins the
// library, and test/unit/dbus-next.test.ts fails when this no longer fits it.
const LIBRARY = /node_modules\/@jellybrick\/dbus-next\//;

/** @type {Record<string, string>} By the name that the library imports. */
export const STAND_INS = {
  'node:crypto': ['createHash', 'randomBytes']
    .map((name) => `export const ${name} = (...args) => require('node:crypto').${name}(...args);`)
    .join('\n'),
  'fast-xml-parser': 'export class XMLParser {}',
  'fast-xml-builder': 'export default class {}',
};

/** @type {import('esbuild').Plugin} */
export const slimImports = {
  name: 'slim-imports',
  setup(build) {
    build.onResolve({ filter: /./, namespace: 'file' }, ({ path, importer }) =>
      LIBRARY.test(importer) && Object.hasOwn(STAND_INS, path) ? { path, namespace: 'slim' } : null,
    );
    build.onLoad({ filter: /./, namespace: 'slim' }, ({ path }) => ({ contents: STAND_INS[path] }));
  },
};
