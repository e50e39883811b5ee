// Every link in the README and the manual, and every page that the code names, must lead somewhere.
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { expect, test } from 'vitest';

const ROOT = fileURLToPath(new URL('../../', import.meta.url));
const CODE = ['bench', 'config', 'native', 'packaging', 'scripts', 'src', 'systemd', 'test'];

const read = (file: string) => readFileSync(join(ROOT, file), 'utf8');
const prose = (page: string) => read(page).replace(/^ *```.*?^ *```$/gms, '');
const filesIn = (folder: string): string[] =>
  readdirSync(join(ROOT, folder), { withFileTypes: true }).flatMap((entry) =>
    entry.isDirectory() ? filesIn(join(folder, entry.name)) : [join(folder, entry.name)],
  );
const MANUAL = filesIn('docs').filter((file) => file.endsWith('.md'));

/** As GitHub derives them from the headings. */
function anchorsOf(page: string): string[] {
  return [...prose(page).matchAll(/^#+ (.*)$/gm)].map(([, heading]) =>
    heading
      .toLowerCase()
      .replace(/[^\p{L}\p{N} _-]/gu, '')
      .replaceAll(' ', '-'),
  );
}

/** The links that stay in the repository, as paths from its root. */
function linksOf(page: string): string[] {
  return [...prose(page).matchAll(/\]\(([^)\s]+)\)/g)]
    .map(([, link]) => link)
    .filter((link) => !/^[a-z]+:/.test(link))
    .map((link) => (link.startsWith('#') ? page + link : join(dirname(page), link)));
}

function isBroken(link: string): boolean {
  const [file, anchor] = link.split('#');
  return !existsSync(join(ROOT, file)) || (anchor !== undefined && !anchorsOf(file).includes(anchor));
}

test.for(['README.md', 'CHANGELOG.md', ...MANUAL])('%s has no broken link', (page) => {
  expect(linksOf(page).filter(isBroken)).toEqual([]);
});

test('the README links to every page', () => {
  expect(linksOf('README.md')).toEqual(expect.arrayContaining(MANUAL));
});

test('the pages that the code names exist', () => {
  const named = CODE.flatMap(filesIn).flatMap(
    (file) => read(file).match(/\bdocs\/[\w-]+\.md(#[\w-]+)?/g) ?? [],
  );
  expect(named).not.toEqual([]);
  expect(named.filter(isBroken)).toEqual([]);
});
