// The manual's screenshot script, as it stands there.
import { expect, test, waitFor } from '../bed/fixture.ts';
import { RUNTIME_DIR } from '../bed/machine.ts';
import { shareOf } from '../bed/screen.ts';
import { exampleIn } from './support/manual.ts';
import { expectOpen, nextPrompt } from './support/vigil.ts';

const PICTURES = `${RUNTIME_DIR}/blur-lock`;
const WALLPAPER = '#336699';

test('the blur script shows a picture, keeps it after a crash, and locks with the outputs off', async ({
  desktop,
}) => {
  const script = exampleIn('lockers.md', 'A blurred screenshot');
  // A busy machine must not cost the picture.
  await desktop.write('blur-lock', script.replace('timeout 0.5', 'timeout 8'), '755');
  const shows = (colour: string) =>
    waitFor(`a screen of ${colour}`, async () => shareOf((await desktop.capture()).rgb, colour) > 0.5);
  // A picture of the usual wallpaper would pass for the desktop.
  await desktop.spawn(`swaybg --color '${WALLPAPER}'`);
  await shows(WALLPAPER);
  const settings = { backend: 'swaylock', backend_command: '~/blur-lock', cover_delay_ms: 10_000 };
  await desktop.daemon.start({ ...settings, fallback: 'none' });

  await desktop.lock();
  const first = await nextPrompt(desktop, 'swaylock');
  await shows(WALLPAPER);
  await desktop.kill(first);
  await nextPrompt(desktop, 'swaylock', first);
  await shows(WALLPAPER);
  await desktop.typePassword();
  await waitFor('the pictures to go', async () => (await desktop.run(`test -e ${PICTURES}`)).code);

  await desktop.user("swaymsg 'output * power off'");
  await desktop.user('screenlockctl lock --wait');
  await desktop.user("swaymsg 'output * power on'");
  await shows('#202020');
  expect(await desktop.daemon.log()).not.toContain('before it had locked');
  await desktop.kill(Math.max(...(await desktop.pids('swaybg'))));
  await desktop.unlock();
  await expectOpen(desktop);
});
