// The built-in prompt with the system's font, its clock and the marks of keys.
import { createHash } from 'node:crypto';
import type { Desktop } from '../../bed/desktop.ts';
import { delay, expect, test, waitFor } from '../../bed/fixture.ts';
import { HOME, PASSWORD, USER } from '../../bed/machine.ts';
import { ESCAPE, Keyboard } from '../support/keyboard.ts';
import { addOutput } from '../support/locker-faults.ts';
import {
  allowPainter,
  hasLettering,
  inkRows,
  PAINTER,
  PLAIN_COLOUR,
  promptMemory,
  SIZES,
  waitForCorners,
  waitForLettering,
} from '../support/looks.ts';
import {
  compileLibrary,
  PROMPT,
  SERVICE,
  setStack,
  startPrompt,
  UNIX,
  waitForOpening,
} from '../support/prompt.ts';
import { waitForPromptText } from '../support/prompt-reader.ts';
import { hidePointer } from '../support/shield-reader.ts';
import { stall } from '../support/stall.ts';
import { waitForPower } from '../support/steps.ts';

async function prepare(desktop: Desktop, symbols = 'us'): Promise<Keyboard> {
  await allowPainter(desktop);
  await setStack(desktop, [UNIX]);
  return Keyboard.plugIn(desktop, symbols);
}

const startWithClock = (desktop: Desktop, format: string, env = {}) =>
  desktop.spawn(`${PROMPT} 1 ${SERVICE} '' '--clock=${format}'`, { env });

const painterOf = async (desktop: Desktop, job: string) =>
  Number(await desktop.root(`pgrep -f '^${PAINTER} ${job}'`));

async function shot(desktop: Desktop): Promise<string> {
  return createHash('sha256')
    .update((await desktop.capture()).rgb)
    .digest('hex');
}

const nextShot = (desktop: Desktop, last: string) =>
  waitFor(
    'another picture',
    () => shot(desktop),
    (now) => now !== last,
  );

test('messages and layouts of any script show as written, and are pointed out after a failure', async ({
  desktop,
}) => {
  const messages = [
    'Пароль скоро истечёт',
    '请输入您的验证码',
    'أدخل كلمة المرور',
    'נותרו 15 דקות (PIN code) נסה שוב',
  ];
  const keyboard = await prepare(desktop, 'lv(ergonomic)');
  const module = await compileLibrary(desktop, 'scripted-pam');
  const infos = messages.map((text) => `[info=${text}]`).join(' ');
  await setStack(desktop, [`auth required ${module} ${infos} code=1`]);
  await startPrompt(desktop);
  const layout = 'Keyboard: Latvian (ergonomic, ŪGJRMV)';
  const isYellow = ([red = 0, , blue = 0]: number[]) => red > 1.5 * blue;
  expect(isYellow((await waitForLettering(desktop, layout)).colour)).toBe(false);
  await waitForLettering(desktop, USER, SIZES.title);

  await keyboard.type('22\n');
  for (const text of messages) await waitForLettering(desktop, text);
  // The same letters in another order do not pass for them.
  for (const text of ['истечёт скоро Пароль', '验证码的您请输入', 'المرور كلمة أدخل'])
    expect(await hasLettering(desktop, text), text).toBe(false);
  await waitFor('the layout to stand out', async () =>
    isYellow((await waitForLettering(desktop, layout)).colour),
  );
  await keyboard.set({ capsLock: true });
  expect(isYellow((await waitForLettering(desktop, 'Caps Lock is on')).colour)).toBe(true);
});

test('each key shows, in a few pictures that serve every length, and no painter hears of it', async ({
  desktop,
}) => {
  const keyboard = await prepare(desktop);
  const module = await compileLibrary(desktop, 'scripted-pam');
  await setStack(desktop, [UNIX, `auth required ${module} pause`]);
  await startWithClock(desktop, 'none');
  await waitForLettering(desktop, 'Keyboard: English (US)');
  const traced = `-p ${await painterOf(desktop, 'text')} -p ${await painterOf(desktop, 'facts')}`;
  const heard = await desktop.spawn(`strace -s 9000 -e trace=recvmsg ${traced}`, { as: 'root' });
  await heard.waitForOutput(/attached[\s\S]*attached/);

  const shots = [await shot(desktop)];
  for (const key of 'aaaaaaaaaaa\b') {
    await keyboard.type(key);
    shots.push(await nextShot(desktop, shots.at(-1) ?? ''));
  }
  expect(new Set(shots.slice(1)).size).toBeLessThanOrEqual(9);
  expect(await heard.output()).not.toContain('iov_base');

  await keyboard.type(`${ESCAPE}${PASSWORD}\n`);
  await waitForLettering(desktop, 'Insert the key, then press Return');
  await keyboard.type('recovery-code-4711');
  await waitForLettering(desktop, 'recovery-code-4711');
  expect(await heard.output()).toContain('Insert the key');
  expect(await heard.output()).not.toMatch(/recov|4711/);
});

test("the clock follows the locale or the owner's format, and a low battery shows", async ({ desktop }) => {
  await prepare(desktop);
  await desktop.root('localedef -i de_DE -f ISO-8859-1 /run/bed/de_DE');
  const supply = (name: string, files: Record<string, string>) =>
    Promise.all(
      Object.entries(files).map(([file, text]) =>
        desktop.write(`/sys/class/power_supply/${name}/${file}`, `${text}\n`),
      ),
    );
  await supply('BAT0', { type: 'Battery', status: 'Discharging', capacity: '14' });
  await supply('mouse', { type: 'Battery', scope: 'Device', status: 'Discharging', capacity: '90' });
  // In this zone it is about noon, so the date holds throughout.
  const env = { LOCPATH: '/run/bed', LC_ALL: 'de_DE', TZ: `NOON${new Date().getUTCHours() - 12}` };
  const date = (format: string) => desktop.user(`date '+${format}' | iconv -f latin1 -t utf8`, { env });

  const usual = await startPrompt(desktop, '', { env });
  await waitForLettering(desktop, await date('%A, %x'), SIZES.title);
  await waitForLettering(desktop, 'Battery low: 14%');
  await desktop.root(`kill -USR1 ${usual.pid}`);
  await waitForOpening(desktop, usual);

  await supply('BAT0', { status: 'Charging' });
  await startWithClock(desktop, '%d.%m.%Y%nSchöner %B', env);
  await waitForLettering(desktop, await date('%d.%m.%Y'), SIZES.clock);
  await waitForLettering(desktop, `Schöner ${await date('%B')}`, SIZES.title);
  const { top } = await waitForLettering(desktop, 'Keyboard: English (US)');
  expect(inkRows(await desktop.capture()).at(-1)?.top).toBe(top);
});

/** Long enough for a clock with seconds to tick twice. */
const QUIET_MS = 2500;

async function waitForRest(desktop: Desktop): Promise<void> {
  const sleeps = () =>
    desktop.root(
      "for pid in $(pgrep '^screenlock-(prom|pain)'); do grep ^voluntary /proc/$pid/task/*/status; done",
    );
  await waitFor('the prompt and its painters to rest', async () => {
    const before = await sleeps();
    await delay(QUIET_MS);
    return before === (await sleeps());
  });
}

test('the clock wakes as often as its format needs, and not while the outputs are off', async ({
  desktop,
}) => {
  await prepare(desktop);
  const expectTicking = async () => {
    await waitForLettering(desktop, USER, SIZES.title);
    await nextShot(desktop, await nextShot(desktop, await shot(desktop)));
  };
  await desktop.daemon.start({ backend: 'builtin', prompt_clock: '%H:%M:%S' });
  await desktop.lock();
  await expectTicking();
  // The daemon knows nothing of this darkness.
  await desktop.user('swaymsg output HEADLESS-1 power off');
  await waitForRest(desktop);
  await desktop.user('swaymsg output HEADLESS-1 power on');
  await expectTicking();
  // Here the compositor goes on drawing, so only the keeper can tell the prompt that nobody looks.
  await desktop.activate(await desktop.addSession());
  await waitForRest(desktop);
  await desktop.activate();
  await expectTicking();

  await desktop.daemon.configure({ backend: 'builtin', prompt_clock: '%H:%M', screen_off_timeout: 1 });
  await waitForPower(desktop, [false]);
  await waitForRest(desktop);
  await desktop.daemon.configure({ backend: 'builtin', prompt_clock: '%H:%M' });
  await waitForPower(desktop, [true]);
  await desktop.unlock();
  await desktop.lock();
  await waitForLettering(desktop, USER, SIZES.title);
  await waitForRest(desktop);
});

const FONTS = '.config/fontconfig/fonts.conf';

test.for([
  {
    fault: 'there is no font',
    script: 'echo "<fontconfig/>" >f.conf',
    env: { FONTCONFIG_FILE: `${HOME}/f.conf` },
  },
  {
    fault: "fontconfig's file never answers",
    script: `mkdir .config/fontconfig && mkfifo ${FONTS}`,
    env: {},
  },
  {
    fault: 'a library is broken',
    script: 'echo >/run/bed/libfcft.so.4',
    env: { LD_LIBRARY_PATH: '/run/bed' },
  },
])('it has its own font when $fault', async ({ script, env }, { desktop }) => {
  const keyboard = await prepare(desktop);
  await desktop.user(`cd && ${script}`);
  const prompt = await startPrompt(desktop, '', { env });
  await waitForPromptText(desktop, 'This session is locked Password');
  await keyboard.type(`${PASSWORD}\n`);
  await waitForOpening(desktop, prompt);
  await waitFor('the painters to end', async () => (await desktop.pids('screenlock-painter')).length === 0);
});

test('it goes on when its painter stalls or crashes under the lock', async ({ desktop }) => {
  const keyboard = await prepare(desktop);
  const prompt = await startPrompt(desktop);
  await waitForLettering(desktop, USER, SIZES.title);
  const painter = await painterOf(desktop, 'text');
  const thaw = await stall(desktop, painter);
  await keyboard.type('wrong\n');
  await waitForPromptText(desktop, 'Wrong password');
  await thaw();
  await waitForLettering(desktop, 'Wrong password');
  await desktop.root(`kill -SEGV ${painter}`);
  await waitForPromptText(desktop, 'Wrong password');
  await keyboard.type(`${PASSWORD}\n`);
  await waitForOpening(desktop, prompt);
});

test('on labwc it has the font too, and its colour reaches the edges', async ({ start }) => {
  const desktop = await start({ login: false });
  await hidePointer(desktop);
  await desktop.login({ compositor: 'labwc' });
  await prepare(desktop);
  await desktop.daemon.start({ backend: 'builtin', prompt_background: '#302040' });
  await desktop.lock();
  await waitForLettering(desktop, 'Keyboard: English (US)');
  await waitForCorners(desktop, ['#302040']);
});

test('three 8K outputs with a flat colour cost under 50 MiB', async ({ desktop }) => {
  await prepare(desktop);
  for (const _ of [2, 3]) await addOutput(desktop);
  await desktop.user("swaymsg 'output * mode --custom 7680x4320 scale 2'");
  await desktop.spawn(`${PROMPT} 1 ${SERVICE} ''`);
  // Each output has a backdrop, a field, a clock, a name and a layout.
  const count = () => desktop.root('grep -c memfd:screenlock /proc/$(pgrep -x sway)/maps');
  await waitFor('the page on every output', count, (buffers) => Number(buffers) >= 15);
  const { buffers, processes } = await promptMemory(desktop);
  expect(buffers + processes).toBeLessThan(50);
  await desktop.user("swaymsg 'output * mode --custom 1280x720 scale 1'");
  await waitForCorners(desktop, [PLAIN_COLOUR], 'HEADLESS-3');
});
