import { describe, expect, test } from 'vitest';
import { withDefaults } from '../../../src/config/schema.ts';
import { chooseBackends, type Installed, pamOf, withPamLent } from '../../../src/core/choice/backend.ts';
import { chooseSession, type Session } from '../../../src/core/choice/session.ts';
import type { Locker, Settings } from '../../../src/core/settings.ts';

const auth = [{ module: 'pam_unix', args: [], control: { success: 'ok', default: 'bad' } }];
const pam = (service: string, flaw = {}) => ({ service, file: service, fault: null, auth, ...flaw });

describe('the backends', () => {
  const choose = (settings: Partial<Settings>, flaws: Partial<Record<Locker, Partial<Installed>>> = {}) => {
    const installed = (['swaylock', 'gtklock', 'waylock'] as const).map((locker) => ({
      ...{
        locker,
        path: locker,
        pam: [pam(locker)],
        version: null,
        hasUserConfig: false,
      },
      ...flaws[locker],
    }));
    return chooseBackends(installed, withDefaults(settings));
  };

  test('auto prefers a locker that the user has configured', () => {
    expect(choose({}).backends).toEqual(['swaylock']);
    expect(choose({}, { gtklock: { hasUserConfig: true } }).backends).toEqual(['gtklock']);
  });

  test('auto passes over what could lock the owner out, and says why', () => {
    const { backends, warnings } = choose(
      {},
      { gtklock: { version: [3, 0] }, swaylock: { pam: [pam('swaylock', { file: null })] } },
    );
    expect(backends).toEqual(['waylock']);
    expect(warnings).toEqual([
      expect.stringMatching(/pam.d\/swaylock/),
      expect.stringMatching(/gtklock 3.0/),
    ]);
  });

  test('a backend asked for by name is tried even if it is missing', () => {
    expect(choose({ backend: 'waylock', fallback: 'swaylock' }, { waylock: { path: null } })).toMatchObject({
      chosen: 'waylock',
      doubt: { subject: 'waylock', message: 'Your locker may not work: waylock is not installed' },
      backends: ['waylock', 'swaylock'],
      warnings: ['waylock is not installed'],
    });
  });

  test('a greeter falls back to the lockers that are named', () => {
    expect(choose({ backend: 'gdm', fallback: 'gtklock' }).backends).toEqual(['gdm', 'gtklock']);
    expect(choose({ backend: 'gdm', fallback: 'none' }).backends).toEqual(['gdm']);
  });

  test('custom without a command leaves its arguments to nobody', () => {
    const { chosen, backends, warnings } = choose({
      backend: 'custom',
      backend_args: '{ready_fd}',
      fallback: 'gtklock',
    });
    expect([chosen, backends[0], warnings]).toEqual([
      null,
      'gtklock',
      [expect.stringMatching(/backend_command/)],
    ]);
  });
});

describe('the built-in prompt', () => {
  const [MISSING, BROKEN] = [{ file: null }, { fault: 'a loop' }];
  const machine = (swaylock: Partial<Installed> = {}, builtin: Partial<Installed> = {}): Installed[] => {
    const common = { path: 'there', version: null, hasUserConfig: false };
    return [
      { ...common, locker: 'swaylock', pam: [pam('swaylock')], ...swaylock },
      { ...common, locker: 'builtin', pam: [pam('own'), pam('login')], ...builtin },
    ];
  };
  const choose = (settings: Partial<Settings>, installed = machine()) =>
    chooseBackends(installed, withDefaults(settings));

  test('comes last, unless it is named or left out', () => {
    expect(choose({}).backends).toEqual(['swaylock', 'builtin']);
    expect(choose({}, machine({ path: null })).backends).toEqual(['builtin']);
    expect(choose({}, machine({}, { path: null })).backends).toEqual(['swaylock']);
    expect(choose({ backend: 'builtin' }).backends).toEqual(['builtin']);
    expect(choose({ backend: 'gdm', fallback: 'builtin,swaylock' }).backends).toEqual([
      'gdm',
      'builtin',
      'swaylock',
    ]);
    expect(choose({ fallback: 'none' }).backends).toEqual(['swaylock']);
  });

  test('says which settings it ignores', () => {
    expect(choose({ backend: 'builtin', backend_command: 'x', backend_args: '-e' }).warnings).toEqual([
      'The built-in prompt ignores backend_command and backend_args',
    ]);
    expect(choose({ backend_args: '-e' }).warnings).toEqual([]);
  });

  test("under auto, a command runs before it, unless the command's locker may reject every password", () => {
    const settings = { backend_command: 'lock.sh' };
    expect(choose(settings, machine({ path: null })).backends).toEqual(['custom', 'builtin']);
    expect(choose(settings, machine({ pam: [pam('swaylock', BROKEN)] })).backends).toEqual(['builtin']);
  });

  test.for([
    ['swaylock', {}, {}, 'swaylock'],
    ['swaylock', BROKEN, {}, 'own'],
    ['swaylock', MISSING, MISSING, 'login'],
    ['builtin', {}, {}, 'own'],
    ['builtin', {}, BROKEN, 'login'],
    ['custom', {}, {}, 'swaylock'],
    ['custom', BROKEN, {}, 'own'],
    ['gdm', MISSING, MISSING, 'login'],
  ] as const)(
    "after %s, with swaylock's service %j and its own %j, it asks %s",
    ([chosen, theirs, own, service]) => {
      const installed = machine({ pam: [pam('swaylock', theirs)] }, { pam: [pam('own', own), pam('login')] });
      expect(pamOf(withPamLent(installed, choose({ backend: chosen }, installed).lent)[1])?.service).toBe(
        service,
      );
    },
  );

  test('is passed over only when no service is left to it', () => {
    const installed = machine({}, { pam: [pam('own', MISSING), pam('login', MISSING)] });
    expect(choose({}, installed).backends).toEqual(['swaylock', 'builtin']);
    expect(choose({ backend: 'gdm' }, [{ ...installed[0], path: null }, installed[1]])).toMatchObject({
      backends: ['gdm'],
      warnings: [expect.stringContaining('builtin has no /etc/pam.d/login')],
    });
  });
});

describe('the session', () => {
  const session = (id: string, changes: Partial<Session> = {}): Session => ({
    ...{ id, path: id, uid: 1000, class: 'user', type: 'tty', state: 'online', service: 'login' },
    ...{ seat: 'seat0', vt: 1, remote: false, active: false, created: 0, ...changes },
  });
  const all = [
    session('closing', { state: 'closing', type: 'wayland' }),
    session('ssh', { remote: true, seat: '', active: true }),
    session('manager', { class: 'manager', seat: '', active: true }),
    session('stranger', { uid: 1001, type: 'wayland', active: true }),
    session('console'),
    session('desktop', { active: true }),
  ];
  const choose = (ofCompositor: string | null, variable?: string) =>
    chooseSession(all, { uid: 1000, ofCompositor, fromEnvironment: [variable] })?.id;

  test("is the compositor's own, whatever the variable says", () => {
    expect(choose('console', 'desktop')).toBe('console');
  });

  test('follows the variable only where that could be a desktop of ours', () => {
    expect(choose(null, 'console')).toBe('console');
    for (const stale of [undefined, 'gone', 'closing', 'ssh', 'manager', 'stranger']) {
      expect(choose(null, stale)).toBe('desktop');
    }
  });
});
