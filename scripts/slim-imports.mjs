// An esbuild plugin. The libraries load at start much that we never reach: commander can run other programs,
// and dbus-next has XML proxies, cookie authentication and X11 addresses. `status` has no time for that.
const onDemand = (module, ...names) =>
  names
    .map((name) => `export const ${name} = (...args) => require('${module}').${name}(...args);`)
    .join('\n');

/** A name that a newer dbus-next imports and these lack fails the build. */
const STAND_INS = {
  'node:child_process': onDemand('node:child_process', 'execFile', 'spawn'),
  'node:crypto': onDemand('node:crypto', 'createHash', 'randomBytes'),
  'node:fs/promises': onDemand('node:fs/promises', 'access', 'readFile', 'stat'),
  'node:assert': "export default (holds) => holds || require('node:assert')(holds);",
  'fast-xml-parser': 'export class XMLParser {}',
  'fast-xml-builder': 'export default class {}',
};

export const slimImports = {
  name: 'slim-imports',
  setup(build) {
    build.onResolve({ filter: /^(node:|fast-xml-)/ }, ({ path, importer }) =>
      path in STAND_INS && /node_modules\/(commander|@jellybrick\/dbus-next)\//.test(importer)
        ? { path, namespace: 'slim' }
        : undefined,
    );
    build.onLoad({ filter: /./, namespace: 'slim' }, ({ path }) => ({ contents: STAND_INS[path] }));
  },
};
