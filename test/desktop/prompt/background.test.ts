// prompt_background with a picture: how it fills an output, and what a bad one costs.
import type { Desktop } from '../../bed/desktop.ts';
import { expect, test, waitFor } from '../../bed/fixture.ts';
import { HOME, PASSWORD, USER } from '../../bed/machine.ts';
import { Keyboard } from '../support/keyboard.ts';
import { addOutput } from '../support/locker-faults.ts';
import {
  allowPainter,
  colourAt,
  makePicture,
  PLAIN_COLOUR,
  SIZES,
  waitForCorners,
  waitForLettering,
} from '../support/looks.ts';
import { compileLibrary, PROMPT, SERVICE } from '../support/prompt.ts';

/** Dark enough not to be dimmed. */
const [RED, BLUE, OLIVE, PURPLE] = ['#602020', '#202080', '#505020', '#502070'];
const QUARTERS = [RED, BLUE, OLIVE, PURPLE];

async function whileShowing(
  desktop: Desktop,
  background: string,
  look: () => Promise<unknown>,
): Promise<void> {
  const prompt = await desktop.spawn(`${PROMPT} 1 ${SERVICE} '' '--background=${background}'`);
  await look();
  await desktop.root(`kill -USR1 ${prompt.pid}`);
  expect(await prompt.wait()).toBe(0);
}

async function pictureProblems(desktop: Desktop): Promise<string[]> {
  const { problems } = await desktop.daemon.status();
  return problems.filter(({ subject }) => subject === 'prompt_background').map(({ message }) => message);
}

test('a picture fills outputs of any shape, also from the cache, and a new one replaces it', async ({
  desktop,
}) => {
  await allowPainter(desktop);
  const upright = await addOutput(desktop);
  await desktop.user(`swaymsg -- output ${upright} mode --custom 1280x720 transform 90 scale 1.5`);
  const file = `${HOME}/my "picture" $1.png`;
  const entries = () => desktop.user('ls -i ~/.cache/wayland-screenlock-proxy/backgrounds');
  const lockShowing = async (colours: string[]) => {
    await desktop.lock();
    for (const output of ['HEADLESS-1', upright]) await waitForCorners(desktop, colours, output);
    const stored = await waitFor(
      'an entry for each output',
      entries,
      (text) => text.split('\n').length === 2,
    );
    await desktop.unlock();
    return stored;
  };
  await makePicture(desktop, file, QUARTERS);
  await desktop.daemon.start({ backend: 'builtin', prompt_background: '~/my "picture" $1.png' });
  const first = await lockShowing(QUARTERS);
  expect(await lockShowing(QUARTERS)).toBe(first);
  await desktop.user('truncate -s 5000 ~/.cache/wayland-screenlock-proxy/backgrounds/*');
  await lockShowing(QUARTERS);

  await makePicture(desktop, file, QUARTERS.toReversed(), { size: [40, 30] });
  expect(await lockShowing(QUARTERS.toReversed())).not.toBe(first);
  expect(await pictureProblems(desktop)).toEqual([]);
});

test('a photo stands upright, whatever its EXIF orientation', async ({ desktop }) => {
  await allowPainter(desktop);
  // Which stored quarter belongs in each corner, from EXIF's table of where row 0 and column 0 lie.
  for (const [at, order] of ['0123', '1032', '3210', '2301', '0213', '2031', '3120', '1302'].entries()) {
    const file = `${HOME}/${at}.jpg`;
    await makePicture(desktop, file, QUARTERS, { orientation: at + 1 });
    const corners = [...order].map((quarter) => QUARTERS[Number(quarter)] ?? '');
    await whileShowing(desktop, file, () => waitForCorners(desktop, corners));
  }
});

test('text stays readable on a white picture and on a white colour', async ({ desktop }) => {
  await allowPainter(desktop);
  await makePicture(desktop, `${HOME}/white.png`, Array(4).fill('#ffffff'));
  const light = (level: number) => (level / 255) ** 2.2 + 0.05;
  /** The greatest contrast in the middle of any row of pixels between these shares of the height. */
  const contrast = async (from: number, to: number, reach: number) => {
    const image = await desktop.capture();
    const rows = Array.from({ length: 60 }, (_, row) => {
      const down = from + ((to - from) * row) / 60;
      const greens = Array.from(
        { length: 2 * reach },
        (_, x) => colourAt(image, 0.5 + (x - reach) / image.width, down)[1] ?? 0,
      );
      return light(Math.max(...greens)) / light(Math.min(...greens));
    });
    return Math.max(...rows);
  };
  for (const [background, seen] of [
    [`${HOME}/white.png`, '#909090'],
    ['#ffffff', '#ffffff'],
  ] as const) {
    await whileShowing(desktop, background, async () => {
      await waitForCorners(desktop, [seen]);
      await waitFor('a clock that stands out', async () => (await contrast(0.2, 0.35, 200)) >= 3);
      await waitFor('a name that stands out', async () => (await contrast(0.48, 0.53, 25)) >= 7);
    });
  }
});

const HUGE_JPEG =
  "printf '\\377\\330\\377\\300\\0\\13\\10\\165\\60\\165\\60\\1\\1\\21\\0\\377\\332\\0\\10\\1\\1\\0\\0\\77\\0'";

test('a bad picture gives the plain colour and a problem, which ends once it is mended', async ({
  desktop,
}) => {
  await allowPainter(desktop);
  for (const name of ['good.png', 'good.jpg'])
    await makePicture(desktop, `${HOME}/${name}`, QUARTERS, { grain: 3 });
  const faults = [
    ['missing', 'true', 'it does not exist'],
    ['cut.png', 'head -c 9000 good.png >cut.png', 'it is damaged'],
    ['cut.jpg', 'head -c 9000 good.jpg >cut.jpg', 'it is damaged'],
    ['text', 'echo hello >text', 'it is not a PNG or JPEG file'],
    ['pipe', 'mkfifo pipe', 'it is not a regular file'],
    ['long.png', 'cp good.png long.png && truncate -s 50G long.png', 'it is over 100 MiB'],
    ['wide.jpg', `${HUGE_JPEG} >wide.jpg`, 'it has 30000x30000 pixels, and the limit is 80 million'],
  ];
  await desktop.daemon.start({ backend: 'builtin' });
  for (const [name, script, why] of faults) {
    await desktop.user(`cd && ${script}`);
    await desktop.daemon.configure({ backend: 'builtin', prompt_background: `~/${name}` });
    await waitFor(
      `a problem with ${name}`,
      () => pictureProblems(desktop),
      ([message]) =>
        Boolean(message?.startsWith(`The prompt shows a plain colour instead of ${name}: ${why}`)),
    );
  }
  expect((await desktop.run('screenlockctl status')).stdout).toContain('instead of wide.jpg');
  await desktop.lock();
  await waitForLettering(desktop, USER, SIZES.title);
  await waitForCorners(desktop, [PLAIN_COLOUR]);
  await desktop.user('cp ~/good.jpg ~/wide.jpg');
  await desktop.unlock();
  await waitFor('the problem to end', async () => (await pictureProblems(desktop)).length === 0);
});

test('a picture that never answers holds up neither the lock nor the password', async ({ desktop }) => {
  await allowPainter(desktop);
  const keyboard = await Keyboard.plugIn(desktop);
  const library = await compileLibrary(desktop, 'hanging-open');
  await desktop.daemon.start(
    { backend: 'builtin', prompt_background: '~/never-answers.png' },
    { service: `Environment=LD_PRELOAD=${library}` },
  );
  await desktop.lock();
  await waitForLettering(desktop, USER, SIZES.title);
  await waitForCorners(desktop, [PLAIN_COLOUR]);
  await desktop.root("pgrep -f 'painter [p]icture'");
  await waitFor('a problem', async () => /takes over 10 s/.test(String(await pictureProblems(desktop))));
  await keyboard.type(`${PASSWORD}\n`);
  await desktop.waitForScreen('desktop');
  await waitFor('its painter to end', async () => (await desktop.run("pgrep -f 'painter [p]icture'")).code);
});
