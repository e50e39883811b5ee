import { lstatSync, readdirSync, readFileSync, symlinkSync } from 'node:fs';
import { expect, test } from 'vitest';
import { loadConfig } from '../../../src/config/load.ts';
import { put } from '../config/helpers.ts';
import { homeWith } from './helpers.ts';

const LINE = "swayidle timeout 60 swaylock timeout 90 'systemctl suspend'";
const SWAY = { '.config/sway/config': `\nexec ${LINE}\n` };
const read = (file: string): string => readFileSync(file, 'utf8');

test('--write writes what is printed, and says what to remove and when it locks', () => {
  const { run, config } = homeWith(SWAY);
  const { stdout } = run({ write: true });
  expect(read(config).trimEnd()).toBe(run().stdout);
  expect(stdout).toMatch(/Now turn swayidle off:\n {2}Remove the command at ~\/.config\/sway\/config:2\n/);
  expect(stdout).toMatch(
    /On mains, the screen locks after 1m.\nOn battery, .* 1m.\n.*The locker is swaylock.$/,
  );
});

test('a unit is to be disabled', () => {
  const { run } = homeWith({ '.config/systemd/user/idle.service': `[Service]\nExecStart=${LINE}\n` });
  expect(run({ write: true }).stdout).toMatch(/systemctl --user disable --now idle.service\n/);
});

test('each backup is new, other settings stay, and a second import changes nothing', () => {
  const { run, config, folder, env } = homeWith(SWAY);
  const old =
    '[General]\nbackend = gtklock\nbackend_args = -i\nfallback = none\n[Step suspend]\ntimeout = 1\ncommand = a\n[Step own]\ntimeout = 5\ncommand = b\n';
  put(config, old);
  put(`${config}.bak`, 'older');
  run({ write: true });
  run({ write: true });
  expect(readdirSync(folder).sort()).toEqual(['config.ini', 'config.ini.bak', 'config.ini.bak.2']);
  expect([read(`${config}.bak`), read(`${config}.bak.2`)]).toEqual(['older', old]);
  expect(loadConfig({ env })).toMatchObject({
    problems: [],
    settings: {
      backend: 'swaylock',
      backend_args: '',
      fallback: 'none',
      steps: [{ name: 'own' }, { action: 'suspend', timeout: 90 }],
    },
  });
});

test('the rest of wayfire.ini stays, and so does its symlink', () => {
  const { run, home, wayfire, env } = homeWith(
    { '.config/keep': '' },
    { WAYFIRE_CONFIG_FILE: '.config/wayfire.ini' },
  );
  const before = '# mine\n[core]\nplugins = a \\\n  b # c\n\n';
  const after = `# what starts\n[autostart]\nidle = ${LINE}\n`;
  symlinkSync(
    put(
      `${home}/dotfiles.ini`,
      `${before}[screenlock_integration]\nlock = <alt> \\\n KEY_X\nidle_lock_timeout = 0\n\n${after}`,
    ),
    wayfire,
  );
  const { stdout } = run({ write: true });
  expect(read(wayfire).startsWith(before + after)).toBe(true);
  expect(lstatSync(wayfire).isSymbolicLink()).toBe(true);
  expect(read(wayfire)).toContain('[screenlock_step:suspend]');
  expect(loadConfig({ env })).toMatchObject({
    problems: [],
    settings: { lock: '<alt> KEY_X', idle_lock_timeout: 60 },
  });
  expect(stdout).toMatch(/off:\n {2}Remove the command at ~\/.config\/wayfire.ini:8\n/);
});

test('a setting that stays and undoes the lock before sleep is the first thing said', () => {
  const { run, config } = homeWith({ '.config/swayidle/config': 'before-sleep swaylock' });
  put(config, '[General]\nlock_on_sleep = false\n');
  const { stdout, stderr } = run({ write: true });
  expect(stderr).toMatch(/^The screen will not lock before sleep/);
  expect(stdout).not.toContain('Now turn');
});

test('a config that cannot be read is left alone', () => {
  const { run, config } = homeWith(SWAY);
  put(config, Buffer.from('# caf\xe9\n', 'latin1'));
  expect(run({ write: true })).toMatchObject({ code: 1, stderr: expect.stringContaining('left as it is') });
  expect(readFileSync(config, 'latin1')).toBe('# caf\xe9\n');
});
