// Holds the product's reading of PAM's rules, and its choice of locker, to the real libpam.
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { RESULTS } from '../../src/core/pam/stack.ts';
import { pamBuild } from '../../src/lockers/pam/build.ts';
import { libpamAccepts, type Question } from '../pam/libpam.ts';
import { chooseOn, machines } from '../pam/machines.ts';
import {
  acceptsWith,
  CHECKS,
  EVERY_RESULTS,
  pamFiles,
  readerOf,
  USUAL_RESULTS,
  writeFiles,
} from '../pam/stacks.ts';
import { newHome } from '../unit/config/helpers.ts';

function expectAgreement(questions: Question[]): boolean[] {
  const { home } = newHome();
  const real = libpamAccepts(questions);
  for (const [index, question] of questions.entries()) {
    writeFiles(`${home}/${index}`, question.files);
    const { auth } = readerOf(`${home}/${index}`, pamBuild().knowsAtInclude).service(question.service);
    expect(acceptsWith(auth, question.results), JSON.stringify(question)).toBe(real[index]);
  }
  return real;
}

test('generated stacks accept exactly when libpam does', () => {
  const result = fc.oneof(
    fc.constant('success'),
    fc.constantFrom(...RESULTS.filter((name) => name !== 'incomplete')),
  );
  const checks = fc.record(Object.fromEntries([...CHECKS, 'pam_succeed_if'].map((name) => [name, result])));
  const question = fc.record({
    files: pamFiles(['locker']),
    service: fc.constantFrom('locker', 'Locker', 'locker', 'absent'),
    results: checks.map((results) => ({ ...USUAL_RESULTS, ...results })),
  });
  const real = expectAgreement(fc.sample(question, { seed: 1, numRuns: 1000 }));
  expect(real.filter(Boolean).length).toBeGreaterThan(150);
  expect(real.filter((accepted) => !accepted).length).toBeGreaterThan(150);
});

test('odd lines mean what they mean to libpam', () => {
  const odd = [
    'AUTH Required pam_unix.so',
    '-auth\t[ success = 1\tdefault=ignore ]pam_unix.so',
    'auth [required] pam_unix.so',
    'auth success=done pam_unix.so',
    'auth [success=okdefault=ignore] pam_unix.so',
    'auth [default=ignore default=bad success=bad success=ok] pam_unix.so',
    'auth [success=0 default=ignore] pam_unix.so',
    'auth [Success=ok default=ignore] pam_unix.so',
    'auth [success=9 default=ignore] pam_unix.so',
    'auth [] pam_unix.so',
    'auth \\\n# why\n\n  sufficient \\ \n pam_unix.so # \\',
    'auht sufficient pam_unix.so',
    'auht required pam_unix.so',
    '\ufeff#%PAM-1.0',
    '\ufeffauth include $DIR/other',
    'auth optional',
    'auth',
    'account include $DIR/gone',
    'auth substack $DIR/gone',
    'auth substack $DIR/empty',
    'auth include $DIR/cut',
    '@include $DIR/gone',
    '@include $DIR/empty',
  ];
  const frames = [
    ['', ''],
    ['', 'auth required pam_permit.so'],
    ['auth sufficient pam_unix.so', ''],
    ['auth [success=1 default=ignore] pam_permit.so', 'auth required pam_permit.so'],
    ['', 'auth required pam_deny.so\nauth required pam_permit.so'],
  ];
  const shared = {
    empty: '',
    cut: 'auth sufficient pam_unix.so\nauth \\\n',
    other: 'auth required pam_unix.so\n',
  };
  const questions = odd.flatMap((line) =>
    frames.flatMap(([before, after]) =>
      (['success', 'auth_err'] as const).map((pam_unix) => ({
        files: { ...shared, locker: `${before}\n${line}\n${after}\n` },
        service: 'locker',
        results: { ...USUAL_RESULTS, pam_unix },
      })),
    ),
  );
  expectAgreement(questions);
});

test("by libpam, what follows the owner's locker accepts only what that does", () => {
  const named = machines.map((machine) => ({ ...machine, settings: { backend: machine.lockers[0] } }));
  const cases = fc.sample(fc.tuple(named, fc.constantFrom(...EVERY_RESULTS)), { seed: 1, numRuns: 500 });
  const pairs = cases.flatMap(([machine, results]) => {
    const { choice, asked } = chooseOn(machine);
    const isBroken = ['fault', 'no-service'].includes(choice.passedOver[machine.lockers[0]]?.kind);
    const services = isBroken ? [] : [machine.lockers[0], asked.at(-1).service];
    return services.map((service) => ({ files: machine.files, service, results }));
  });
  const real = libpamAccepts(pairs);
  const [owners, prompts] = [0, 1].map((side) => real.filter((_, at) => at % 2 === side));
  expect(prompts).toEqual(owners);
  expect(new Set(owners)).toEqual(new Set([true, false]));
});
