// The built-in prompt's copy of a PAM service: before a shutdown, with faillock, and when the copy is no good.
import { NAME } from '../../../src/common/product.ts';
import type { Desktop } from '../../bed/desktop.ts';
import { expect, test, waitFor } from '../../bed/fixture.ts';
import { PASSWORD, RUNTIME_DIR } from '../../bed/machine.ts';
import { configureHyprlock, requireHyprlock } from '../support/hyprlock.ts';
import { Keyboard } from '../support/keyboard.ts';
import { breakLockers, MISBEHAVE } from '../support/locker-faults.ts';
import {
  countedFailures,
  countingStack,
  setStack,
  startPrompt,
  UNIX,
  waitForOpening,
} from '../support/prompt.ts';
import { waitForPromptText } from '../support/prompt-reader.ts';
import { expectOpen, nextPrompt, Vigil } from '../support/vigil.ts';

const COPIES = `${RUNTIME_DIR}/${NAME}/*launch/pam`;
const NOLOGIN = 'auth requisite pam_nologin.so';

/** Runs `story` in the last minutes before a shutdown, which never comes. */
async function beforeShutdown(desktop: Desktop, story: () => Promise<void>): Promise<void> {
  try {
    await desktop.root('shutdown -k +4');
    await waitFor('logind to refuse logins', () => desktop.root('cat /run/nologin'));
    await story();
  } finally {
    await desktop.root('shutdown -c; rm -f /run/nologin');
  }
}

test('by default the password works before a scheduled shutdown', async ({ desktop }) => {
  await desktop.lockers.remove('gtklock', 'hyprlock');
  await desktop.daemon.start();
  const vigil = await Vigil.overLock(desktop);
  await nextPrompt(desktop, 'swaylock');
  await beforeShutdown(desktop, async () => {
    await nextPrompt(desktop, 'builtin');
    await vigil.endWithPassword();

    const later = await Vigil.overLock(desktop);
    await nextPrompt(desktop, 'builtin');
    await later.endWithPassword();
  });
  await desktop.lock();
  await nextPrompt(desktop, 'swaylock');
});

test('a locker whose service lacks pam_nologin stays, and so does the parked prompt with no daemon', async ({
  desktop,
}) => {
  await setStack(desktop, [UNIX], 'swaylock');
  await desktop.daemon.start({ backend: 'swaylock' });
  await beforeShutdown(desktop, async () => {
    await desktop.lock();
    await desktop.user('screenlockctl lock --wait');
    await nextPrompt(desktop, 'swaylock');
    await setStack(desktop, [NOLOGIN, UNIX], 'swaylock');
    await desktop.unlock();
    await expectOpen(desktop);
    await waitFor('the copy', () => desktop.root(`ls ${COPIES}/swaylock.password`));

    await desktop.daemon.stop();
    await desktop.requestLock();
    await desktop.lockers.only('builtin');
    await desktop.waitForScreen('prompt');
    const keyboard = await Keyboard.plugIn(desktop);
    await keyboard.type(`${PASSWORD}\n`);
    await desktop.waitForScreen('desktop');
  });
});

test('a copy that is outdated, shadowed or damaged gives way to the service itself', async ({ desktop }) => {
  await desktop.write(`/usr/lib/pam.d/${NAME}`, `${NOLOGIN}\nauth include inner\n`);
  await setStack(desktop, [UNIX], 'inner');
  const keyboard = await Keyboard.plugIn(desktop);
  await desktop.daemon.start({ backend: 'builtin' });
  const vigil = await Vigil.overLock(desktop);
  await nextPrompt(desktop, 'builtin');
  await waitFor('the copy', () => desktop.root(`ls ${COPIES}/${NAME}.password`));
  // It would renew the copy.
  await desktop.daemon.stop();
  const [index, copy] = [`${COPIES}/${NAME}.password`, `${COPIES}/${NAME}.password-*`];
  const damages = [
    ['/etc/pam.d/inner', 'echo "#" >>$file'],
    [`/etc/pam.d/${NAME}`, `cp /usr/lib/pam.d/${NAME} $file`],
    [`${copy}/${NAME}`, 'rm $file'],
    [`${copy}/Include2`, 'echo auth sufficient pam_permit.so >$file'],
    [index, 'truncate -s -4 $file'],
    [index, 'rm $file'],
  ];
  try {
    for (const [at, [path, damage]] of damages.entries()) {
      const file = await desktop.root(`echo ${path}`);
      // Only the service itself reads this file, and shows its text.
      await desktop.root(
        `echo Closed ${at} >/run/nologin; file=${file}; cp -p $file /run/bed/saved; ${damage}`,
      );
      await keyboard.type(`${PASSWORD}\n`);
      await waitForPromptText(desktop, `Closed ${at}`);
      await desktop.root(`rm -f ${file}; mv /run/bed/saved ${file} || true`);
    }
    await vigil.end();
    await keyboard.type(`${PASSWORD}\n`);
    await desktop.waitForScreen('desktop');
  } finally {
    await desktop.root(`rm -f /run/nologin /usr/lib/pam.d/${NAME}`);
  }
});

test("with Fedora's faillock rules, the prompt as a fallback resets the count after a typo", async ({
  desktop,
}) => {
  await setStack(desktop, await countingStack(desktop, 'pam_unix.so nodelay'), 'system-auth');
  await setStack(desktop, ['auth substack system-auth', 'account include system-auth'], 'fedora-login');
  await setStack(desktop, ['auth include fedora-login'], 'swaylock');
  await setStack(desktop, ['auth required pam_deny.so', 'account required pam_deny.so'], 'other');
  await desktop.lockers.remove('gtklock', 'hyprlock');
  await desktop.lockers.wrap('swaylock', MISBEHAVE.whileBroken);
  await breakLockers(desktop);
  const keyboard = await Keyboard.plugIn(desktop);
  await desktop.daemon.start();
  const vigil = await Vigil.overLock(desktop);
  await nextPrompt(desktop, 'builtin');
  await keyboard.type('typo\n');
  await waitFor('the typo to count', () => countedFailures(desktop));
  await vigil.endWithPassword();
  expect(await countedFailures(desktop)).toBe(0);
});

// hyprlock starts PAM at once, and waits inside its question.
test.for(['swaylock', 'hyprlock'])(
  'a trial or a replacement of %s costs no try',
  async (backend, { desktop, skip }) => {
    if (backend === 'hyprlock') await requireHyprlock(desktop, skip);
    await configureHyprlock(desktop);
    await setStack(desktop, [NOLOGIN, ...(await countingStack(desktop, 'pam_unix.so nodelay'))], backend);
    await desktop.daemon.start({ backend });
    expect((await desktop.run('screenlockctl doctor --try')).stdout).toContain(backend);
    expect(await countedFailures(desktop)).toBe(0);
    await desktop.lock();
    const first = await nextPrompt(desktop, backend);
    await (await Keyboard.plugIn(desktop)).type('half');
    await desktop.user('screenlockctl restart-locker');
    await nextPrompt(desktop, backend, first);
    expect(await countedFailures(desktop)).toBe(0);
    await beforeShutdown(desktop, async () => void (await nextPrompt(desktop, 'builtin')));
    expect(await countedFailures(desktop)).toBe(0);
  },
);

test("PAM speaks the user's language", async ({ desktop }) => {
  await desktop.root('localedef -i de_DE -f UTF-8 /run/bed/de_DE.UTF-8');
  await setStack(desktop, [UNIX]);
  const keyboard = await Keyboard.plugIn(desktop);
  const prompt = await startPrompt(desktop, '', { env: { LOCPATH: '/run/bed', LANG: 'de_DE.UTF-8' } });
  await keyboard.type('\n');
  await waitForPromptText(desktop, 'Passwort:');
  await keyboard.type(`${PASSWORD}\n`);
  await waitForOpening(desktop, prompt);
});
