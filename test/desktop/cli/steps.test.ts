// screenlockctl and named steps.
import { CONFIG_FILE } from '../../bed/daemon.ts';
import { expect, test, waitFor } from '../../bed/fixture.ts';
import { doctor, expectProblems, install } from '../support/doctor.ts';

const GENERAL = '[General]\nbackend = swaylock\n';

test('run-step runs a step by name, and status shows what pause --toggle holds off', async ({ desktop }) => {
  await desktop.write(
    CONFIG_FILE,
    `${GENERAL}[Step Say hi]\ntimeout = never\ncommand = echo hi >/run/bed/said\n[Step lock]\ntimeout = 1h\naction = lock\n`,
  );
  await desktop.daemon.start();
  await desktop.user("screenlockctl run-step 'say HI'");
  await waitFor(
    'the command',
    () => desktop.read('/run/bed/said'),
    (text) => text.includes('hi'),
  );
  expect(await desktop.run('screenlockctl run-step nap')).toMatchObject({
    code: 1,
    stderr: expect.stringMatching(/^screenlockctl: there is no step "nap".*Say hi.*\n$/),
  });

  expect(await desktop.user('screenlockctl pause --toggle 2h')).toContain('paused for 2 h');
  expect(await desktop.user('screenlockctl status')).toMatch(/^Step: +lock: waiting for the pause to end$/m);
  expect(await desktop.user('screenlockctl pause --toggle 2h')).toContain('no longer paused');
  expect(await desktop.user('screenlockctl status')).toMatch(/^Step: +lock: after 1 h$/m);
});

test('the doctor says what this compositor cannot do for the steps', async ({ start }) => {
  const desktop = await start({ without: 'zwlr_output_power_manager_v1' });
  const aboutSteps = async () =>
    (await doctor(desktop)).findings.filter(({ check }) => check === 'screen-off' || check === 'inhibitors');
  await install(desktop);
  expect(await aboutSteps()).toEqual([]);

  await desktop.write(
    CONFIG_FILE,
    `${GENERAL}screen_off_timeout = 30\ninhibit_limit = 4h\n[Step dark]\ntimeout = 1h\naction = screen-off\ninhibitors = none\n`,
  );
  await expectProblems(
    desktop,
    /^warning screen-off: The screen stays on \(screen_off_timeout, dark\): sway/,
  );
  expect((await aboutSteps())[1]).toMatchObject({
    level: 'ok',
    message: expect.stringContaining('inhibit_limit and inhibitors = none (dark) cannot override'),
  });
});
