// Generated commands run in a real shell, before and after the import, with fake programs that tell what they do.
import { spawnSync } from 'node:child_process';
import { chmodSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { shellWord } from '../../../src/common/text.ts';
import { loadConfig } from '../../../src/config/load.ts';
import type { Settings } from '../../../src/core/settings.ts';
import { put } from '../config/helpers.ts';
import { homeWith } from './helpers.ts';

const RUNS = 250;
const SECONDS = 120;
/** `$POWER` is `on` or `off`. Effects go to descriptor 3, which no redirection in a command hides. */
const FAKES = {
  acpi: 'echo "Adapter 0: $POWER-line"',
  on_ac_power: '[ "$POWER" = on ]',
  swaylock: 'echo lock >&3',
  loginctl: '[ "$1" = lock-session ] && echo lock >&3',
  systemctl: 'echo "$1" >&3',
  works: 'echo "works $*" >&3',
  fails: 'echo fails >&3; exit 1',
};

const simpleTest = fc.constantFrom(
  'on_ac_power',
  'acpi -a | grep -q off-line',
  'acpi -a | grep -v on-line >/dev/null',
  'test "$(acpi -a | grep off-line)" != ""',
  '[ -z "$(acpi -a | grep off-line)" ]',
  'true',
  'false',
);
const joiner = fc.constantFrom(' && ', ' || ');
const negatable = fc.tuple(fc.constantFrom('', '! '), simpleTest).map((parts) => parts.join(''));
const condition = fc.oneof(
  { weight: 3, arbitrary: negatable },
  fc.tuple(negatable, joiner, negatable).map((parts) => parts.join('')),
  fc.constantFrom('works', 'fails'),
);
const action = fc.constantFrom(
  'swaylock -f',
  'loginctl lock-session',
  'systemctl suspend',
  'systemctl hibernate',
);
const simple = fc.oneof(action, fc.constantFrom('works', 'fails', `works 'a  #b' "c\\d"`));
const list = fc
  .tuple(simple, fc.array(fc.tuple(fc.oneof(joiner, fc.constant('; ')), simple), { maxLength: 2 }))
  .map((parts) => parts.flat(2).join(''));
const body = fc.oneof(
  { weight: 3, arbitrary: action },
  { weight: 2, arbitrary: list },
  list.map((text) => `{ ${text}; }`),
  list.map((text) => `sh -c ${shellWord(text)}`),
);
const line = fc.oneof(
  body,
  { weight: 3, arbitrary: fc.tuple(condition, joiner, body).map((parts) => parts.join('')) },
  fc.tuple(condition, body).map(([test, then]) => `if ${test}; then ${then}; fi`),
  fc.tuple(condition, body, body).map(([test, then, other]) => `if ${test}; then ${then}; else ${other}; fi`),
);

function shell(command: string, env: NodeJS.ProcessEnv): { succeeds: boolean; effects: string[] } {
  // It returns once descriptor 3 is closed, and so waits for the background too.
  const { status, output } = spawnSync('sh', ['-c', command], {
    env,
    encoding: 'utf8',
    stdio: ['ignore', 'ignore', 'ignore', 'pipe'],
  });
  return { succeeds: status === 0, effects: output[3]?.split('\n').filter(Boolean) ?? [] };
}

function effectsOf(settings: Settings, env: NodeJS.ProcessEnv): string[] {
  const isOnMains = env.POWER === 'on';
  const lockTime = (isOnMains ? null : settings.idle_lock_timeout_on_battery) ?? settings.idle_lock_timeout;
  const due = settings.steps.filter(
    (step) => (isOnMains ? step.timeout : step.timeout_on_battery) === SECONDS,
  );
  // Steps that are due together run in no order.
  expect(due.length + Number(lockTime === SECONDS)).toBeLessThanOrEqual(1);
  const [step] = due;
  if (!step) return lockTime === SECONDS ? ['lock'] : [];
  if (step.unless && shell(step.unless, env).succeeds) return [];
  if (step.action) return [step.action];
  const { succeeds, effects } = shell(step.command, env);
  expect(succeeds).toBe(true);
  return effects;
}

// A note would excuse a difference, but nothing in this grammar needs that excuse.
test('an imported command does the same things in the same order, on mains and on battery', () => {
  const { home, env, config, run } = homeWith({});
  for (const [name, text] of Object.entries(FAKES))
    chmodSync(put(join(home, 'fakes', name), `#!/bin/sh\n${text}\n`), 0o755);
  const seen = { actions: 0, tests: 0, commands: 0, dependsOnPower: 0 };
  const holds = (command: string): void => {
    put(join(home, 'rules'), `timeout ${SECONDS} ${shellWord(command)}\n`);
    const { settings, problems } = loadConfig({
      env,
      configFile: put(config, run({ file: 'rules' }).stdout),
    });
    expect(problems).toEqual([]);
    const [onMains, onBattery] = ['on', 'off'].map((POWER) => {
      const world = { POWER, PATH: `${home}/fakes:/usr/bin:/bin` };
      const { effects } = shell(command, world);
      expect(effectsOf(settings, world)).toEqual(effects);
      return effects.join();
    });
    const [step] = settings.steps;
    seen[step?.command ? 'commands' : step?.unless ? 'tests' : 'actions']++;
    if (onMains !== onBattery) seen.dependsOnPower++;
  };
  fc.assert(fc.property(line, holds), { seed: 1, numRuns: RUNS });
  for (const count of Object.values(seen)) expect(count).toBeGreaterThan(RUNS / 20);
}, 60_000);
