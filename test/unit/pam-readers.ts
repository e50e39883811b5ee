// Random PAM services with fingerprint readers in them, and the copies that the daemon derives from those.
import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import type { Result, Rule } from '../../src/core/pam-stack.ts';
import { put } from './config/helpers.ts';

const MOST_RULES = 32;

/** What the modules return. A rule picks its result by its `id`, and all readers see the same finger. */
export interface Outcomes {
  reader: Result;
  others: Result[];
}

const failure = fc.constantFrom<Result>('auth_err', 'ignore', 'authinfo_unavail', 'maxtries', 'user_unknown');
const result = fc.oneof(fc.constant<Result>('success'), failure);
export const outcomes = fc.record({
  reader: result,
  others: fc.array(result, { minLength: MOST_RULES, maxLength: MOST_RULES }),
});

const action = fc.constantFrom('ok', 'done', 'ignore', 'ignore', 'bad', 'die', 1, 2, 'reset');
const control = fc.oneof(
  { weight: 5, arbitrary: fc.constantFrom('required', 'requisite', 'sufficient', 'sufficient', 'optional') },
  { weight: 2, arbitrary: fc.constantFrom('[success=1 default=ignore]', '[success=2 default=ignore]') },
  {
    weight: 2,
    arbitrary: fc
      .tuple(action, failure, action, action)
      .map(([success, name, named, rest]) => `[success=${success} ${name}=${named} default=${rest}]`),
  },
);
const module = fc.constantFrom(
  ...['fprintd', 'unix', 'unix', 'howdy', 'nologin', 'succeed_if', 'permit', 'deny'].map(
    (name) => `${name}.so`,
  ),
  'faillock.so preauth',
  'faillock.so authfail',
);
const rule = fc.oneof(
  { weight: 4, arbitrary: fc.tuple(control, module).map(([how, what]) => `auth ${how} pam_${what}`) },
  {
    weight: 1,
    arbitrary: fc
      .constantFrom('sufficient', '[success=1 default=ignore]', '[success=ok default=ignore]')
      .map((how) => `auth ${how} pam_fprintd.so`),
  },
);

function fileWith(next: string) {
  const include = fc.constantFrom(`auth include @/${next}`, `auth substack @/${next}`);
  return fc.array(fc.oneof({ weight: 4, arbitrary: rule }, include), { minLength: 1, maxLength: 4 });
}

export type Service = Record<string, string[]>;

export const services: fc.Arbitrary<Service> = fc.record({
  locker: fileWith('middle'),
  middle: fileWith('inner'),
  inner: fc.array(rule, { minLength: 1, maxLength: 4 }),
  other: fc.constant(['auth required pam_permit.so']),
});

/** Writes the service `locker`. `finish` may change each rule once it has its `id`. */
export function installService(service: Service, folder: string, finish = (line: string) => line): void {
  let id = 0;
  for (const [name, lines] of Object.entries(service)) {
    const written = lines.map((line) =>
      line.includes('@') ? line.replace('@', folder) : finish(`${line} id=${id++}`),
    );
    put(join(folder, name), `${written.join('\n')}\n`);
  }
}

export function resultIn(
  world: Outcomes,
  { module, args }: Pick<Rule, 'module' | 'args'>,
  hasNologin: boolean,
): Result {
  if (module === 'pam_permit') return 'success';
  if (module === 'pam_deny') return 'auth_err';
  if (module === 'pam_fprintd') return world.reader;
  if (module === 'pam_nologin')
    return hasNologin && !args.at(-1)?.startsWith('file=') ? 'auth_err' : 'ignore';
  return world.others[Number(args.find((arg) => arg.startsWith('id='))?.slice(3))];
}

export function copiesOf(copies: string) {
  const [password, finger] = ['locker.password', 'locker.finger'].map((name) => {
    if (!existsSync(join(copies, name))) return undefined;
    const [folder, tries] = readFileSync(join(copies, name), 'utf8').split('\0');
    return { folder, tries: Number(tries) };
  });
  return { password, finger };
}
