// An esbuild plugin that leaves out what the libraries load at start and we never reach: commander's
// subprograms, dbus-next's XML proxies and cookie authentication, and pino's transports and file streams.
const onDemand = (module, ...names) =>
  names
    .map((name) => `export const ${name} = (...args) => require('${module}').${name}(...args);`)
    .join('\n');

const LEFT_OUT = "module.exports = function () { throw new Error('slim-imports.mjs left this out'); };";
const CHILD_PROCESS = onDemand('node:child_process', 'execFile', 'spawn');

/** By library and import. */
const STAND_INS = {
  commander: { 'node:child_process': CHILD_PROCESS },
  '@jellybrick/dbus-next': {
    'node:child_process': CHILD_PROCESS,
    'node:crypto': onDemand('node:crypto', 'createHash', 'randomBytes'),
    'node:fs/promises': onDemand('node:fs/promises', 'access', 'readFile', 'stat'),
    'node:assert': "export default (holds) => holds || require('node:assert')(holds);",
    'fast-xml-parser': 'export class XMLParser {}',
    'fast-xml-builder': 'export default class {}',
  },
  pino: {
    './transport': LEFT_OUT,
    './lib/transport': LEFT_OUT,
    './lib/multistream': LEFT_OUT,
    '@pinojs/redact': LEFT_OUT,
    'on-exit-leak-free': LEFT_OUT,
    'sonic-boom': LEFT_OUT,
    'safe-stable-stringify': 'exports.configure = () => JSON.stringify;',
    worker_threads: 'exports.isMainThread = true;',
  },
};

export const slimImports = {
  name: 'slim-imports',
  setup(build) {
    build.onResolve({ filter: /./, namespace: 'file' }, ({ path, importer }) => {
      const library = /.*node_modules\/((?:@[^/]+\/)?[^/]+)/.exec(importer)?.[1];
      const contents = STAND_INS[library]?.[path];
      return contents && { path, namespace: 'slim', pluginData: contents };
    });
    build.onLoad({ filter: /./, namespace: 'slim' }, ({ pluginData }) => ({ contents: pluginData }));
  },
};
