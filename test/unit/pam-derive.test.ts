// The built-in prompt's copies of a PAM service, as they are written to disk and read back.
import { existsSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { rulesOf, type Stack } from '../../src/core/pam/stack.ts';
import { writeCopies } from '../../src/lockers/pam/copies.ts';
import { anyResults, beforeShutdown, copiesIn, deriveIn, servicesWithReaders } from '../pam/copies.ts';
import { acceptsWith, type Files, type Results, readerOf } from '../pam/stacks.ts';
import { newHome, put } from './config/helpers.ts';

function derived(files: Record<string, string | string[]>) {
  const { home } = newHome();
  for (const [name, text] of Object.entries(files))
    put(join(home, 'etc', name), typeof text === 'string' ? text : `${text.join('\n')}\n`);
  const write = () => writeCopies(join(home, 'copies'), 'locker', readerOf(join(home, 'etc')));
  write();
  return { home, write, ...copiesIn(join(home, 'copies')) };
}

const modulesIn = (copy?: { folder: string }) =>
  copy && rulesOf(readerOf(copy.folder).service('locker').auth).map(({ module }) => module.slice(4));

test('no copy accepts what the service refuses without a nologin file, and together they accept the rest', () => {
  const { home } = newHome();
  const seen = { splits: 0, byFinger: 0, byPassword: 0, pastNologin: 0 };
  let serial = 0;
  const holds = (files: Files, worlds: Results[]) => {
    const place = join(home, String(serial++));
    const { password, finger } = deriveIn(place, files);
    const [own, forPassword, forFinger] = [place, password?.folder, finger?.folder].map((folder) =>
      folder ? readerOf(folder).service('locker').auth : [],
    );
    if (!password) return;
    const names = (stack: Stack) => rulesOf(stack).map(({ module, args }) => `${module} ${args[0]}`);
    expect(String(names(forFinger))).not.toMatch(/unix|oath|u2f|mystery|authfail/);
    if (finger) expect(String(names(forPassword))).not.toContain('fprintd');
    seen.splits += Number(finger !== undefined);
    for (const results of worlds) {
      const [before, byPassword, byFinger] = [own, forPassword, forFinger].map((stack) =>
        acceptsWith(stack, beforeShutdown(results)),
      );
      expect(byFinger || byPassword).toBe(acceptsWith(own, results));
      if (byFinger) expect(results.pam_fprintd).toBe('success');
      seen.byFinger += Number(byFinger);
      seen.byPassword += Number(finger !== undefined && byPassword);
      seen.pastNologin += Number(byPassword && !before);
    }
  };
  const worlds = fc.array(anyResults, { minLength: 30, maxLength: 30 });
  fc.assert(fc.property(servicesWithReaders, worlds, holds), { seed: 1, numRuns: 500 });
  expect(Math.min(...Object.values(seen))).toBeGreaterThan(30);
});

const DEBIAN = [
  'auth [success=2 default=ignore] pam_fprintd.so max-tries=1 timeout=10 # debug',
  'auth [success=1 default=ignore] pam_unix.so nullok try_first_pass',
  'auth requisite pam_deny.so',
  'auth required pam_permit.so',
  'auth optional pam_cap.so',
];
const FEDORA = [
  'auth required pam_env.so',
  'auth required pam_faildelay.so delay=2000000',
  'auth required pam_faillock.so preauth silent',
  'auth sufficient pam_fprintd.so',
  'auth [default=1 ignore=ignore success=ok] pam_usertype.so isregular',
  'auth [default=1 ignore=ignore success=ok] pam_localuser.so',
  'auth sufficient pam_unix.so nullok',
  'auth [default=1 ignore=ignore success=ok] pam_usertype.so isregular',
  'auth sufficient pam_sss.so forward_pass',
  'auth required pam_faillock.so authfail',
  'auth required pam_deny.so',
];
const ARCH = [
  'auth required pam_shells.so',
  'auth requisite pam_nologin.so',
  'auth required pam_faillock.so preauth',
  '-auth [success=2 default=ignore] pam_systemd_home.so',
  'auth [success=1 default=bad] pam_unix.so try_first_pass nullok',
  'auth [default=die] pam_faillock.so authfail',
  'auth optional pam_permit.so',
  'auth required pam_env.so',
  'auth required pam_faillock.so authsucc',
];
const READER = 'auth sufficient pam_fprintd.so';
const UNIX = 'auth required pam_unix.so';
const KEYRING = '-auth optional pam_gnome_keyring.so';

test.for([
  [
    'Debian',
    ['auth optional pam_faildelay.so', 'auth requisite pam_nologin.so', '@include rules'],
    DEBIAN,
    1,
  ],
  ['Fedora', ['auth substack rules', KEYRING], FEDORA, 3],
  ['Arch', [`${READER} max-tries=5`, 'auth include rules', KEYRING], ARCH, 5],
  [
    'Arch, password first',
    ['auth sufficient pam_unix.so', `${READER} max-tries=0`, 'auth include rules'],
    ARCH,
    3,
  ],
  ['a face reader', ['auth sufficient pam_howdy.so', `${READER} max-tries=-1`, UNIX], [], 2 ** 31 - 1],
] as const)('the rules of %s are split, with the right number of tries', ([, locker, rules, tries]) => {
  const { password, finger } = derived({ locker: [...locker], rules: [...rules] });
  expect(finger?.tries).toBe(tries);
  expect(modulesIn(password)).toContain('unix');
  expect(modulesIn(finger)).toContain('fprintd');
});

test.for([
  ['is required', ['auth required pam_fprintd.so', UNIX]],
  [
    'is required by a jump',
    ['auth [success=1 default=ignore] pam_fprintd.so', 'auth requisite pam_deny.so', UNIX],
  ],
  ['is a second factor', [UNIX, READER, 'auth required pam_u2f.so']],
  ['needs a second factor', [...DEBIAN, 'auth required pam_google_authenticator.so']],
  ['jumps when it fails', ['auth [success=done default=1] pam_fprintd.so', 'auth required pam_u2f.so', UNIX]],
  [
    'follows a failure that jumps',
    ['auth [success=ok default=1] pam_exec.so', 'auth required pam_u2f.so', READER],
  ],
  ['is not needed by some users', ['auth sufficient pam_succeed_if.so user ingroup trusted', READER, UNIX]],
  ['follows a malformed line', ['auth', READER, UNIX]],
] as const)('a service is used as it is where the reader %s', ([, locker]) => {
  expect(derived({ locker: [...locker] })).toMatchObject({ password: undefined, finger: undefined });
});

test('a copy keeps every other line byte for byte, and names its includes by their whole path', () => {
  const { home, write } = derived({ other: ['account required pam_deny.so'] });
  const comment = Buffer.from('# caf\xe9\nauth optional pam_echo.so [a \\] b]\n', 'latin1');
  writeFileSync(join(home, 'etc/inner'), comment);
  put(join(home, 'etc/locker'), 'auth requisite \\\n# why\n pam_nologin.so successok\nauth include inner\n');
  write();
  const { folder } = copiesIn(join(home, 'copies')).password;
  expect(readdirSync(folder).sort()).toEqual(['Include2', 'locker', 'other']);
  expect(readFileSync(join(folder, 'Include2'))).toEqual(comment);
  expect(readFileSync(join(folder, 'locker'), 'utf8')).toBe(
    `auth requisite pam_nologin.so successok file=/dev/null/nologin\n\n\nauth include ${folder}/Include2\n`,
  );
});

test("the administrator's own nologin file still counts", () => {
  expect(
    derived({ locker: ['auth requisite pam_nologin.so file=/etc/curfew', UNIX] }).password,
  ).toBeUndefined();
});

test('an index goes with the need for it, and where a rule cannot be copied', () => {
  const { home, write, finger } = derived({ locker: [READER, UNIX] });
  expect(finger).toBeDefined();
  put(join(home, 'etc/locker'), `auth requisite pam_nologin.so\n${UNIX}\n`);
  write();
  expect(copiesIn(join(home, 'copies'))).toEqual({ password: expect.anything(), finger: undefined });
  put(join(home, 'etc/locker'), `auth requisite pam_nologin.so ${'x'.repeat(1000)}\n${UNIX}\n`);
  expect(write).toThrow('a rule cannot be copied');
  expect(existsSync(join(home, 'copies/locker.password'))).toBe(false);
});

test('a stack with too many ways through it is not split', () => {
  const optional = Array(200).fill('auth optional pam_exec.so');
  expect(derived({ locker: [...optional, READER, UNIX] }).finger).toBeUndefined();
});
