// The licences of the libraries whose code is in our programs, which have to travel with them.
import { readdirSync, readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';

const root = fileURLToPath(new URL('..', import.meta.url));

/** @param {string} folder */
function notice(folder) {
  const { name, version, license, author } = JSON.parse(
    readFileSync(`${root}${folder}/package.json`, 'utf8'),
  );
  const file = readdirSync(root + folder).find((each) => /^licen[cs]e/i.test(each));
  const credit = `By ${author?.name ?? author}. Its package names the licence, but has no copy of the text.`;
  const text = file ? readFileSync(`${root}${folder}/${file}`, 'utf8').trim() : credit;
  return `${'='.repeat(78)}\n${name} ${version} (${license})\n\n${text}\n`;
}

/**
 * node-addon-api is compiled into the addon.
 * @param {import('esbuild').Metafile} metafile
 */
export function noticesFor({ outputs }) {
  const inputs = Object.values(outputs).flatMap((output) => Object.keys(output.inputs));
  const bundled = inputs.flatMap((input) => /^.*node_modules\/(@[^/]+\/)?[^/]+/.exec(input)?.[0] ?? []);
  return [...new Set([...bundled, 'node_modules/node-addon-api'])].sort().map(notice).join('\n');
}
