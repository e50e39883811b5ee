// Generates folders of PAM services, and the results that their modules may give.
import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { accepts, type Result, type Stack } from '../../src/core/pam/stack.ts';
import { PamReader } from '../../src/lockers/pam/files.ts';

/** By name. `$DIR` stands for their folder, since Debian's PAM seeks a bare name in /etc/pam.d alone. */
export type Files = Record<string, string>;
/** By module, with faillock's action after a space. */
export type Results = Record<string, Result>;

/** A password, a code, a key, a reader, and a module that the product does not know. */
export const CHECKS = ['pam_unix', 'pam_oath', 'pam_u2f', 'pam_fprintd', 'pam_mystery'];
export const CONDITION = 'pam_succeed_if';

/** What the other modules give while there is no nologin file and the account is not locked. */
export const USUAL_RESULTS: Results = {
  pam_permit: 'success',
  pam_deny: 'auth_err',
  pam_nologin: 'ignore',
  pam_env: 'ignore',
  'pam_faillock preauth': 'success',
  'pam_faillock authfail': 'ignore',
  'pam_faillock authsucc': 'success',
};

/** The heart of each distribution's stack. */
export const DISTRIBUTIONS = {
  debian: [
    'auth [success=1 default=ignore] pam_unix.so nullok',
    'auth requisite pam_deny.so',
    'auth required pam_permit.so',
  ],
  arch: [
    'auth required pam_faillock.so preauth',
    'auth [success=1 default=bad] pam_unix.so try_first_pass nullok',
    'auth [default=die] pam_faillock.so authfail',
    'auth optional pam_permit.so',
    'auth required pam_env.so',
    'auth required pam_faillock.so authsucc',
  ],
  fedora: [
    'auth required pam_env.so',
    'auth required pam_faillock.so preauth silent',
    'auth sufficient pam_unix.so nullok',
    'auth required pam_faillock.so authfail',
    'auth required pam_deny.so',
  ],
};

const action = fc.constantFrom('ok', 'done', 'ignore', 'bad', 'die', 'reset', '1', '2', '3');
const control = fc.oneof(
  { weight: 3, arbitrary: fc.constantFrom('required', 'requisite', 'sufficient', 'optional') },
  fc.tuple(action, action).map(([success, other]) => `[success=${success} default=${other}]`),
  fc
    .tuple(action, action)
    .map(([success, absent]) => `[success=${success} authinfo_unavail=${absent} ignore=ignore]`),
);
const module = fc.oneof(
  { weight: 3, arbitrary: fc.constantFrom(...CHECKS) },
  fc.constantFrom(CONDITION, ...Object.keys(USUAL_RESULTS)),
);
const rule = fc
  .tuple(control, module)
  .map(([control, name]) => `auth ${control} ${name.replace(/ |$/, '.so ')}`);

/** A file that may include those that are named, or one that does not exist. */
function fileIncluding(names: string[]): fc.Arbitrary<string> {
  const target = fc.constantFrom('gone', ...names.flatMap((name) => Array<string>(10).fill(name)));
  const include = fc
    .tuple(fc.constantFrom('include', 'substack'), target)
    .map(([how, name]) => [`auth ${how} $DIR/${name}`]);
  const usual = fc.constantFrom(...Object.values(DISTRIBUTIONS));
  const middle =
    names.length > 0 ? fc.oneof({ weight: 4, arbitrary: include }, usual, fc.constant([])) : usual;
  const some = fc.oneof(fc.constant([]), fc.array(rule, { maxLength: 3 }));
  return fc.tuple(some, middle, some).map((parts) => `${parts.flat().join('\n')}\n`);
}

/** The services, two files that they share, and `other`. */
export function pamFiles(services: string[]): fc.Arbitrary<Files> {
  return fc.record({
    inner: fileIncluding([]),
    shared: fileIncluding(['inner']),
    other: fc.constantFrom('auth required pam_deny.so\n', 'auth include $DIR/inner\n'),
    ...Object.fromEntries(services.map((name) => [name, fileIncluding(['shared', 'inner'])])),
  });
}

/** Every combination of the checks and the condition passing, failing or being unavailable. */
export const EVERY_RESULTS: Results[] = [...CHECKS, CONDITION].reduce<Results[]>(
  (all, name) =>
    all.flatMap((results) =>
      (['success', 'auth_err', 'authinfo_unavail'] as const).map((result) => ({
        ...results,
        [name]: result,
      })),
    ),
  [USUAL_RESULTS],
);

export function writeFiles(folder: string, files: Files): void {
  mkdirSync(folder, { recursive: true });
  for (const [name, text] of Object.entries(files))
    writeFileSync(join(folder, name), text.replaceAll('$DIR', folder));
}

export function readerOf(folder: string, knowsAtInclude = true): PamReader {
  return new PamReader({ serviceFolders: [folder], includeFolders: [folder], knowsAtInclude });
}

export function acceptsWith(stack: Stack, results: Results): boolean {
  return accepts(stack, ({ module, args }) => results[`${module} ${args[0]}`] ?? results[module]);
}
