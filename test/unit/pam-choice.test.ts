// The choice of locker, by what PAM's rules ask for.
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { NAME } from '../../src/common/product.ts';
import { withDefaults } from '../../src/config/schema.ts';
import { chooseBackends, isSound } from '../../src/core/choice/backend.ts';
import { PROGRAMS } from '../../src/core/choice/locker-table.ts';
import { derive } from '../../src/core/pam/derive.ts';
import { type Rule, rulesOf } from '../../src/core/pam/stack.ts';
import { chooseOn, type Machine, machines } from '../pam/machines.ts';
import { acceptsWith, CHECKS, CONDITION, DISTRIBUTIONS, EVERY_RESULTS } from '../pam/stacks.ts';
import { STOCK } from '../pam/stock.ts';

const accepted = new WeakMap();
function acceptedBy({ auth }) {
  if (!accepted.has(auth))
    accepted.set(
      auth,
      EVERY_RESULTS.filter((results) => acceptsWith(auth, results)),
    );
  return accepted.get(auth);
}

const works = (pam) => isSound(pam) && acceptedBy(pam).length > 0;

/** What `pam` accepts and `model` refuses, for an account that `model` can let in. */
function surplus(pam, model) {
  const accounts = new Set(acceptedBy(model).map((results) => results[CONDITION]));
  return acceptedBy(pam).filter(
    (results) => accounts.has(results[CONDITION]) && !acceptsWith(model.auth, results),
  );
}

/** The same, without the ways in by a check that `pam` merely offers and `model` does not have. */
function shed(pam, model) {
  const absent = CHECKS.filter((name) => !rulesOf(model.auth).some(({ module }) => module === name));
  const canDoWithout = (name, account) =>
    acceptedBy(pam).some((results) => results[CONDITION] === account && results[name] !== 'success');
  return surplus(pam, model).filter(
    (results) =>
      !absent.some((name) => results[name] === 'success' && canDoWithout(name, results[CONDITION])),
  );
}

test("no default choice accepts what the owner's own service refuses, or does without a locker's factor", () => {
  const seen = { own: 0, compared: 0, passedOver: 0, conflicts: 0, shut: 0 };
  const holds = (machine: Machine) => {
    const { choice, found, asked } = chooseOn(machine);
    const { backend = 'auto', backend_command } = machine.settings;
    const present = found
      .filter(({ path }) => path !== null)
      .toSorted((a, b) => +b.hasUserConfig - +a.hasUserConfig);
    const services = present.map(({ pam }) => pam[0]).filter(works);
    const [owners] = found.find(({ locker }) => locker === choice.chosen || locker === backend)?.pam ?? [];
    const isKnown = choice.chosen !== 'builtin' && !backend_command && owners && works(owners);
    const expected = backend === 'auto' ? present[0].pam[0] : owners;
    const isExpectedShut =
      expected &&
      isSound(expected) &&
      !works(expected) &&
      rulesOf(expected.auth).some(({ module }) => CHECKS.includes(module));
    if (isExpectedShut) {
      seen.shut++;
      return void expect(asked.flatMap(acceptedBy)).toEqual([]);
    }
    if (services.length > 0) expect(works(asked.at(-1))).toBe(true);
    if (isKnown) {
      seen.own++;
      for (const pam of asked) expect(surplus(pam, owners)[0]).toBeUndefined();
    }
    if (isKnown && backend !== 'auto') return;
    // A script's own locker is used as the script likes, so it counts only as a fallback.
    const chosenByUs = backend_command && choice.form === 'customised' ? asked.slice(-1) : asked;
    const first = backend === 'auto' && works(present[0].pam[0]) ? [present[0].pam[0]] : [];
    for (const model of choice.conflict ? first : services) {
      for (const pam of chosenByUs)
        expect(shed(pam, model)[0], `${pam.service} against ${model.service}`).toBeUndefined();
    }
    seen.compared++;
    if (choice.conflict) seen.conflicts++;
    if (Object.values(choice.passedOver).some(({ kind }) => kind === 'factor')) seen.passedOver++;
  };
  fc.assert(fc.property(machines, holds), { seed: 1, numRuns: 400 });
  for (const [what, count] of Object.entries(seen)) expect(count, what).toBeGreaterThan(10);
});

const BASE = 'auth include base';
const lines = (...rules: string[]) => `${rules.join('\n')}\n`;

/** swaylock and gtklock are installed. Services that are not given ask for the password alone. */
function on(files: Record<string, string>, machine: Partial<Machine> = {}) {
  const usual = {
    swaylock: BASE,
    gtklock: BASE,
    hyprlock: BASE,
    login: BASE,
    base: lines(...DISTRIBUTIONS.debian),
  };
  const { choice, asked } = chooseOn({
    files: { ...usual, ...files },
    lockers: ['swaylock', 'gtklock'],
    ...machine,
  });
  return { ...choice, prompt: asked.at(-1)?.service, countsEmpty: asked[0]?.countsEmpty };
}

describe('a factor', () => {
  test.for([
    ['a required module', lines(BASE, 'auth required pam_u2f.so'), 'pam_u2f'],
    ['an unknown module', lines('auth requisite /opt/pam_badge.so', BASE), 'pam_badge'],
    [
      'one behind a reader',
      lines('auth sufficient pam_fprintd.so', BASE, 'auth required pam_u2f.so'),
      'pam_u2f',
    ],
    [
      'one that jumps over a denial',
      lines(BASE, 'auth [success=1 default=ignore] pam_u2f.so', 'auth requisite pam_deny.so'),
      'pam_u2f',
    ],
    [
      'one for some accounts',
      lines(
        BASE,
        'auth [success=done default=ignore] pam_succeed_if.so user ingroup a',
        'auth required pam_u2f.so',
      ),
      'pam_u2f',
    ],
    ['one of two', lines(BASE, 'auth sufficient pam_u2f.so', 'auth required pam_badge.so'), 'pam_badge'],
    [
      'one after a substack that suffices',
      lines('auth substack short', 'auth required pam_u2f.so'),
      'pam_u2f',
    ],
    ['one after an include that suffices', lines('auth include short', 'auth required pam_u2f.so'), null],
    ['a sufficient reader', lines('auth sufficient pam_fprintd.so', BASE), null],
    ['an optional module', lines(BASE, 'auth optional pam_badge.so'), null],
    [
      'a gate',
      lines('auth requisite pam_nologin.so', 'auth required pam_succeed_if.so uid >= 1000', BASE),
      null,
    ],
    [
      'a module that is always jumped over',
      lines('auth [default=1] pam_permit.so', 'auth required pam_u2f.so', BASE),
      null,
    ],
    ['the password by other rules', lines('auth required pam_unix.so nodelay'), null],
    [
      'a code that the user has no secret for',
      lines(BASE, 'auth required pam_google_authenticator.so nullok secret=/none/a'),
      null,
    ],
  ] as const)("%s in gtklock's service", ([, gtklock, lacking]) => {
    const { backends, prompt, doubt } = on({
      gtklock,
      short: lines(...DISTRIBUTIONS.fedora.filter((rule) => !/faillock/.test(rule))),
    });
    const chosen = lacking ? 'gtklock' : 'swaylock';
    expect([backends, prompt]).toEqual([[chosen, 'builtin'], chosen]);
    expect(doubt?.message.replace(/,.*/, '')).toBe(
      lacking ? `gtklock locks instead: swaylock would unlock without ${lacking}` : undefined,
    );
  });

  test.for([
    ['is sufficient', lines('auth sufficient pam_u2f.so', BASE)],
    ['may be unplugged', lines(BASE, 'auth [success=ok authinfo_unavail=ignore default=bad] pam_u2f.so')],
    [
      'is never reached',
      lines('auth sufficient pam_unix.so', 'auth required pam_deny.so', 'auth required pam_u2f.so'),
    ],
  ])('is lacking where it %s', ([, swaylock]) =>
    expect(on({ swaylock, gtklock: lines(BASE, 'auth required pam_u2f.so cue') }).chosen).toBe('gtklock'),
  );

  test('that no service has beside the others leaves the first choice, with a problem', () => {
    const files = {
      swaylock: lines(BASE, 'auth required pam_u2f.so'),
      gtklock: lines(BASE, 'auth required pam_badge.so'),
    };
    expect(on(files)).toMatchObject({
      chosen: 'swaylock',
      conflict: expect.stringContaining('without pam_badge'),
    });
  });

  test('of a locker that is not installed, or lets nobody in, counts for nothing', () => {
    const files = {
      hyprlock: lines(BASE, 'auth required pam_u2f.so'),
      gtklock: lines('auth required pam_u2f.so', 'auth required pam_deny.so'),
    };
    expect(on(files)).toMatchObject({ chosen: 'swaylock', conflict: null, doubt: null });
  });

  test.for([
    [{ backend: 'custom', backend_command: 'qs' }, 'gtklock', 'both'],
    [{ backend: 'gdm' }, 'gtklock', 'both'],
    [{ backend: 'swaylock', backend_command: 'lock.sh' }, 'gtklock', 'customised'],
    [{ backend: 'swaylock', backend_args: '-k' }, 'swaylock', 'both'],
    [{ backend: 'builtin' }, NAME, 'both'],
  ] as const)("with %j the prompt takes %s's service", ([settings, prompt, form]) =>
    expect(
      on({ [NAME]: BASE, gtklock: lines(BASE, 'auth required pam_u2f.so') }, { settings }),
    ).toMatchObject({ prompt, form }),
  );

  test("in a desktop shell's `login` is kept behind custom, and changes no other choice", () => {
    const files = { login: lines(BASE, 'auth required pam_u2f.so') };
    expect(on(files, { settings: { backend: 'custom', backend_command: 'qs' } }).prompt).toBe('login');
    expect(on(files).backends).toEqual(['swaylock', 'builtin']);
  });

  test('is found quickly in a stack with too many ways through it', () => {
    const many = Array.from({ length: 40 }, (_, at) => `auth optional pam_${at}.so`);
    expect(on({ gtklock: lines(...many, BASE, 'auth required pam_u2f.so') })).toMatchObject({
      chosen: 'gtklock',
      conflict: null,
    });
  });

  test.for([9, 40])('that is the only way past a denial is found behind %i other modules', (count) => {
    const many = Array.from({ length: count }, (_, at) => `auth optional pam_${at}.so`);
    const gtklock = lines(...many, BASE, 'auth sufficient pam_u2f.so', 'auth required pam_deny.so');
    expect(on({ gtklock })).toMatchObject({ chosen: 'gtklock', conflict: null });
  });
});

// A daemon that is busy for 700 ms is taken for hung. The looks at a rule are counted, since a clock would be flaky.
test.for([
  [9, 9],
  [14, 14],
  [8, 900],
  [900, 900],
])('the work of a choice is bounded with %i modules in %i rules', ([modules, length]) => {
  const rules = Array.from({ length }, (_, at) => `auth optional pam_${at % modules}.so`);
  const services = [...PROGRAMS, NAME].map((name) => [
    name,
    lines(`auth optional pam_echo.so ${name}`, BASE),
  ]);
  const base = lines(...rules, ...DISTRIBUTIONS.debian);
  const { found } = chooseOn({ files: { ...Object.fromEntries(services), base }, lockers: [...PROGRAMS] });
  let looks = 0;
  const counted = ({ control, ...rule }: Rule): Rule => ({
    ...rule,
    get control() {
      if (++looks > 1_000_000) throw new Error('too much work');
      return control;
    },
  });
  const installed = found.map((each) => ({
    ...each,
    pam: each.pam.map((pam) => ({ ...pam, auth: rulesOf(pam.auth).map(counted) })),
  }));
  expect(chooseBackends(installed, withDefaults({})).backends).toEqual(['swaylock', 'builtin']);
});

describe.for(Object.entries(STOCK))('%s', ([name, files]) => {
  const hasReader = name.includes('reader');
  const costsTry = name.includes('faillock') && !hasReader;

  test.for(PROGRAMS)('keeps %s with its own service, and lists no problem', (locker) => {
    const { choice, asked } = chooseOn({ files, lockers: [...PROGRAMS], configured: [locker] });
    const isPassedOver = locker === 'gtklock' && costsTry;
    const chosen = isPassedOver ? 'swaylock' : locker;
    expect(choice).toMatchObject({ backends: [chosen, 'builtin'], conflict: null });
    expect(choice.doubt?.message.includes('Return') ?? false).toBe(isPassedOver);
    expect(asked.map(({ service }) => service)).toEqual([chosen, chosen]);
    expect(asked[0].countsEmpty).toBe(costsTry);
    expect(Boolean(derive(asked[1].auth)?.finger)).toBe(hasReader);
  });

  test("keeps a key that only hyprlock's service asks for", () => {
    const hyprlock = `auth required pam_badge.so\n${files.hyprlock}`;
    const { choice } = chooseOn({ files: { ...files, hyprlock }, lockers: [...PROGRAMS] });
    expect(choice).toMatchObject({ chosen: 'hyprlock', lent: { service: 'hyprlock' }, conflict: null });
  });
});

test('pam_nologin succeeds under `successok`', () => {
  const swaylock = lines('auth [success=ok default=bad] pam_nologin.so successok', BASE);
  expect(on({ swaylock })).toMatchObject({ chosen: 'swaylock', conflict: null });
});

describe('a second question', () => {
  const CODE = 'auth required pam_oath.so';
  const FOR_SOME = lines(BASE, 'auth [success=done default=ignore] pam_succeed_if.so user ingroup a', CODE);
  test.for([
    ['after the password', lines(BASE, CODE), null, null],
    ['beside a reader', lines('auth sufficient pam_fprintd.so', BASE, CODE), null, null],
    ['in place of the password', lines(CODE), 'swaylock', 'gtklock'],
    ['that is typed with the password', lines(`${CODE} digits=6`, BASE), 'swaylock', 'gtklock'],
    ['that comes too late for that', lines(BASE, `${CODE} digits=6`), null, null],
    ['that is optional and first', lines('auth optional pam_oath.so', BASE), null, 'gtklock'],
    [
      'that a key answers by itself',
      lines(BASE, 'auth required pam_yubico.so mode=challenge-response'),
      'swaylock',
      'gtklock',
    ],
    ['for some accounts', FOR_SOME, 'swaylock', 'gtklock'],
  ] as const)('%s', ([, rules, ...chosen]) => {
    for (const [at, backend] of (['swaylock', 'gtklock'] as const).entries()) {
      const choice = on({ swaylock: rules, gtklock: rules }, { settings: { backend } });
      expect([choice.chosen, choice.backends.at(-1), choice.prompt]).toEqual([
        chosen[at],
        'builtin',
        backend,
      ]);
    }
  });

  test('that may come is enough for auto', () =>
    expect(on({ swaylock: FOR_SOME })).toMatchObject({ backends: ['builtin'], prompt: 'swaylock' }));

  test.for([
    [[0, 9, 5], 'builtin'],
    [null, 'builtin'],
    [[0, 9, 6], 'hyprlock'],
  ] as const)('with hyprlock %j leads to %s', ([version, chosen]) =>
    expect(
      on({ hyprlock: lines(BASE, CODE) }, { lockers: ['hyprlock'], more: { hyprlock: { version } } }).chosen,
    ).toBe(chosen),
  );
});

describe.for(['pam_fprintd', 'pam_u2f'])('a locker that %s alone would open does not stand in', (module) => {
  const offer = `auth sufficient ${module}.so`;

  test('for one that cannot take a code', () => {
    const swaylock = lines(BASE, 'auth required pam_oath.so');
    const choice = on({ swaylock, hyprlock: lines(offer, swaylock) }, { lockers: ['swaylock', 'hyprlock'] });
    expect(choice).toMatchObject({ backends: ['builtin'], prompt: 'swaylock' });
  });

  test('for one that counts each Return', () => {
    const files = { base: lines(...DISTRIBUTIONS.arch), swaylock: lines(offer, BASE) };
    expect(on(files, { configured: ['gtklock'] })).toMatchObject({
      backends: ['builtin'],
      prompt: 'gtklock',
    });
  });

  test('unless it has a factor that the other lacks', () =>
    expect(on({ gtklock: lines(offer, BASE, 'auth required pam_badge.so') }).chosen).toBe('gtklock'));
});

test.for(['auto', 'none', 'gtklock'])(
  'a named locker with a broken file is passed over with fallback = %s',
  (fallback) => {
    const swaylock = lines('auth sufficient pam_fprintd.so', 'auth include gone');
    expect(on({ swaylock }, { settings: { backend: 'swaylock', fallback } })).toMatchObject({
      backends: [fallback === 'gtklock' ? 'gtklock' : 'builtin'],
      form: 'plain',
      doubt: {
        subject: 'swaylock',
        message: expect.stringMatching(/locks instead: swaylock .* includes gone/),
      },
    });
  },
);

test.for(['interactive', 'manual', 'pinverification=1'])(
  'a security key that asks a question, with %s, is left to the built-in prompt',
  (option) => {
    const swaylock = lines(`auth required pam_u2f.so ${option}`, BASE);
    expect(on({ swaylock })).toMatchObject({ chosen: 'builtin', prompt: 'swaylock' });
  },
);

test.for([
  ['a denial after the password', lines(BASE, 'auth required pam_deny.so'), 'swaylock'],
  [
    'a code without a secret',
    lines(BASE, 'auth required pam_google_authenticator.so secret=/none/a'),
    'swaylock',
  ],
  ['a denial alone', 'auth requisite pam_deny.so', 'gtklock'],
] as const)("with %s in swaylock's service, the prompt takes %s's", ([, swaylock, prompt]) => {
  const isShut = prompt === 'swaylock';
  expect(on({ swaylock })).toMatchObject({
    chosen: isShut ? 'builtin' : 'gtklock',
    prompt,
    conflict: isShut ? expect.stringMatching(/^No password will unlock the screen/) : null,
  });
});

test('a broken rule that the password never reaches is no fault', () =>
  expect(on({ swaylock: lines('auth sufficient pam_unix.so', 'auth include gone') }).chosen).toBe(
    'swaylock',
  ));

describe('Return alone', () => {
  const arch = lines(...DISTRIBUTIONS.arch);
  test.for([
    ["Debian's rules", lines(...DISTRIBUTIONS.debian), false],
    ["Arch's", arch, true],
    ["Fedora's", lines(...DISTRIBUTIONS.fedora), true],
    ['a reader', `auth sufficient pam_fprintd.so\n${arch}`, false],
    ['an unknown module that suffices', `auth sufficient pam_face.so\n${arch}`, false],
    ['a key beside the password', `auth required pam_u2f.so\n${arch}`, true],
  ] as const)('is held back under %s', ([, base, isHeldBack]) =>
    expect(on({ base }).countsEmpty).toBe(isHeldBack),
  );

  test('cannot be held back in gtklock, which auto then passes over', () => {
    expect(on({ base: arch }, { configured: ['gtklock'] }).chosen).toBe('swaylock');
    expect(on({ base: arch }, { settings: { backend: 'gtklock' } }).chosen).toBe('gtklock');
  });
});
