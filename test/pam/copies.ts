// Services with fingerprint readers in them, and the copies that the daemon derives from those.
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { writeCopies } from '../../src/lockers/pam/copies.ts';
import {
  CHECKS,
  CONDITION,
  type Files,
  pamFiles,
  type Results,
  readerOf,
  USUAL_RESULTS,
  writeFiles,
} from './stacks.ts';

const extra = fc.record({
  file: fc.constantFrom('locker', 'shared', 'inner'),
  at: fc.constantFrom(0, 0, 0, 1, 2, 3),
  rule: fc.constantFrom(
    'auth sufficient pam_fprintd.so',
    'auth [success=1 default=ignore] pam_fprintd.so',
    'auth [success=2 default=ignore] pam_fprintd.so',
    'auth requisite pam_nologin.so',
  ),
});

/** The service `locker`, with more readers and more pam_nologin than chance would give it. */
export const servicesWithReaders: fc.Arbitrary<Files> = fc
  .tuple(pamFiles(['locker']), fc.array(extra, { minLength: 1, maxLength: 2 }))
  .map(([given, extras]) => {
    const files = { ...given };
    for (const { file, at, rule } of extras)
      files[file] = `${files[file].split('\n').toSpliced(at, 0, rule).join('\n')}\n`;
    return files;
  });

const result = fc.oneof(
  fc.constant('success'),
  fc.constantFrom('auth_err', 'ignore', 'authinfo_unavail', 'maxtries', 'user_unknown'),
);

/** With no nologin file. The account may be locked. */
export const anyResults = fc
  .record(Object.fromEntries([...CHECKS, CONDITION, 'pam_faillock preauth'].map((name) => [name, result])))
  .map((results) => ({ ...USUAL_RESULTS, ...results }) as Results);

/** pam_nologin refuses, unless it is told to look for another file. */
export const beforeShutdown = (results: Results): Results => ({
  ...results,
  pam_nologin: 'auth_err',
  'pam_nologin file': 'ignore',
  'pam_nologin file=/dev/null/nologin': 'ignore',
});

export interface Copy {
  folder: string;
  tries: number;
}

export function copiesIn(copies: string): { password?: Copy; finger?: Copy } {
  const [password, finger] = ['locker.password', 'locker.finger'].map((name) => {
    if (!existsSync(join(copies, name))) return undefined;
    const [folder, tries] = readFileSync(join(copies, name), 'utf8').split('\0');
    return { folder, tries: Number(tries) };
  });
  return { password, finger };
}

export function deriveIn(folder: string, files: Files): { password?: Copy; finger?: Copy } {
  writeFiles(folder, files);
  writeCopies(join(folder, 'copies'), 'locker', readerOf(folder));
  return copiesIn(join(folder, 'copies'));
}

export function filesOf({ folder }: Copy): Files {
  const textOf = (name: string) => readFileSync(join(folder, name), 'utf8').replaceAll(folder, '$DIR');
  return Object.fromEntries(readdirSync(folder).map((name) => [name, textOf(name)]));
}
