// Holds the built-in prompt's copies of a PAM service to the real libpam.
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { anyResults, beforeShutdown, deriveIn, filesOf, servicesWithReaders } from '../pam/copies.ts';
import { libpamAccepts } from '../pam/libpam.ts';
import { newHome } from '../unit/config/helpers.ts';

test('by libpam, the copies accept before a shutdown exactly what the service accepts on any other day', () => {
  const { home } = newHome();
  const samples = fc.tuple(servicesWithReaders, fc.array(anyResults, { minLength: 4, maxLength: 4 }));
  const cases = fc.sample(samples, { seed: 1, numRuns: 300 }).flatMap(([files, worlds], index) => {
    const { password, finger } = deriveIn(`${home}/${index}`, files);
    if (!password) return [];
    const copies = [filesOf(password), finger ? filesOf(finger) : {}];
    return worlds.map((results) => [
      { service: 'locker', files, results },
      ...copies.map((copy) => ({ service: 'locker', files: copy, results: beforeShutdown(results) })),
    ]);
  });
  const real = libpamAccepts(cases.flat());
  const outcomes = cases.map(([question], index) => {
    const [own, byPassword, byFinger] = real.slice(3 * index);
    expect(byPassword || byFinger, JSON.stringify(question)).toBe(own);
    return byFinger ? 'finger' : byPassword ? 'password' : 'refused';
  });
  for (const outcome of ['finger', 'password', 'refused'])
    expect(outcomes.filter((each) => each === outcome).length).toBeGreaterThan(30);
});
