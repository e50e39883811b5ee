import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import type { Dialect } from '../../../src/config/ini.ts';
import { readLayer, SECTION } from '../../../src/config/layer.ts';
import { type Loaded, loadConfig } from '../../../src/config/load.ts';
import { MAX_PROBLEMS } from '../../../src/config/problems.ts';
import { stepHeader } from '../../../src/config/step-names.ts';
import { STEP_KEYS } from '../../../src/config/step-schema.ts';
import { resolveSteps } from '../../../src/config/steps.ts';
import { ACTIONS, INHIBITOR_VIEWS, type NamedStep } from '../../../src/core/settings.ts';
import { newHome, put, readBody } from './helpers.ts';

const SEEDED = { seed: 20_261_225, numRuns: 200 };
const namesOf = ({ settings }: Loaded) => settings.steps.map(({ name }) => name);
const problemsOf = ({ problems }: Loaded) => problems.map(({ line, message }) => `${line}: ${message}`);

function stepsIn(text: string, dialect: Dialect) {
  const layer = readLayer('f', text, dialect);
  const { steps, problems } = resolveSteps([layer.steps]);
  return { steps, problems: [...layer.problems, ...problems] };
}

describe.for(['keyfile', 'wayfire'] as const)('steps in the %s dialect', (dialect) => {
  const step = (name: string, ...lines: string[]) => [stepHeader(dialect, name), ...lines, ''].join('\n');
  const LOCK = step('lock', 'timeout = 5m', 'action = lock');
  const NAP = step('nap', 'timeout = 10m', 'action = suspend', 'unless = busy');

  /** Each call saves the file and reloads it. */
  function editor() {
    const { env, config } = newHome();
    let loaded: Loaded | undefined;
    return (...parts: string[]): Loaded => {
      const configFile = put(config, parts.join(''));
      loaded = loadConfig({ env, configFile, wayfire: dialect === 'wayfire' }, loaded);
      return loaded;
    };
  }

  test('the defaults are filled in', () => {
    const loaded = editor()(
      LOCK,
      step('dim', 'timeout_when_locked = never', 'command = dim', 'resume = undim'),
    );
    const unset = { command: '', resume: '', unless: '', retry: 30 };
    expect(loaded.settings.steps).toEqual([
      {
        ...unset,
        name: 'lock',
        timeout: 300,
        timeout_on_battery: 300,
        timeout_when_locked: null,
        action: 'lock',
        inhibitors: 'screen',
      },
      {
        ...unset,
        name: 'dim',
        timeout: 0,
        timeout_on_battery: 0,
        timeout_when_locked: 0,
        action: null,
        command: 'dim',
        resume: 'undim',
        inhibitors: 'all',
      },
    ]);
    expect([loaded.problems, loaded.notes]).toEqual([[], []]);
  });

  test.for([
    ['action = suspend', /^1: step "bad": it has no timeout; add/],
    ['timeout =|action = suspend', /^1: .*no timeout/],
    ['timeout = 1', /^1: .*does nothing; add a command, or an action/],
    ['timeout = 1|action = lock|command = x', /^4: .*both action and command/],
    ['timeout = 1|action = suspend|resume = x', /^4: .*remove resume/],
    ['timeout = 1|action = sleep', /^3: .*"sleep" is not valid; allowed: dim, lock, screen-off/],
    ['timeout = soon|action = lock', /^2: .*timeout: "soon" is not valid/],
    ['timeout = 1|action = suspend|unles = x', /^4: .*unknown key "unles"; did you mean unless\?/],
    ['timeout = 1|action = suspend|unless busy', /^4: .*cannot read "unless busy"/],
    ['timeout = 1|action = suspend|inhibitors = audio', /^4: .*allowed: all, screen, none/],
    ['timeout = 1|action = suspend|retry = 0', /^4: .*retry: .*from 1/],
    ['timeout = 1|on-timeout = x', /^3: .*did you mean command\?/],
    ['battery_timeout = 1|command = x', /^2: .*did you mean timeout_on_battery\?/],
    ['timeout = 1|command = x|on_lock = y', /^4: .*on_lock is not a step's key; move it under/],
  ] as const)('"%s" is named with its line, and the other steps apply', ([body, problem]) => {
    const loaded = editor()(step('bad', ...body.split('|')), LOCK);
    expect(problemsOf(loaded)).toEqual([expect.stringMatching(problem)]);
    expect(namesOf(loaded)).toEqual(['lock']);
    expect(loaded.problems[0]?.consequence).toMatch(/^(The step "bad"|Idle locking) is off$/);
  });

  test.for([
    ['', 'needs a name'],
    ['-x', 'not a valid name'],
    ['a/b', 'not a valid name'],
    ['x'.repeat(61), 'not a valid name'],
    ['Idle_2', 'belongs to the step of a flat key'],
    ['screen_off_timeout', 'belongs to the step of a flat key'],
  ])('the name "%s" is refused', ([name, problem]) => {
    const loaded = editor()(LOCK, step(name, 'timeout = 1', 'action = suspend'));
    expect(loaded.problems).toMatchObject([{ line: 4, message: expect.stringContaining(problem) }]);
    expect(loaded.settings.steps).toMatchObject([{ action: 'lock', timeout: 300 }]);
  });

  test('the 65th is left out', () => {
    const many = Array.from({ length: 65 }, (_, index) =>
      step(`s${index + 1}`, 'timeout = 1', 'command = x'),
    );
    const loaded = editor()(...many);
    expect(namesOf(loaded).slice(-1)).toEqual(['s64']);
    expect(problemsOf(loaded)).toEqual([expect.stringMatching(/^193: step "s65": .*only 64/)]);
  });

  test('thousands of bad steps give a bounded report', () => {
    const loaded = editor()(...Array.from({ length: 5000 }, (_, index) => step(`s${index}`)));
    expect(loaded.problems.length).toBe(MAX_PROBLEMS + 1);
  });

  test('a lock whose timeout is bad locks on mains too, and one for a locked screen alone is refused', () => {
    const lock = (lines: string) => editor()(step('l', 'action = lock', lines));
    expect(lock('timeout = 5mn\ntimeout_on_battery = 60').settings.steps).toMatchObject([{ timeout: 60 }]);
    expect(lock('timeout_when_locked = 60').problems[0]?.message).toContain('only a locked screen');
  });

  test('a lock with a bad line still locks', () => {
    const loaded = editor()(LOCK, 'unles = docked\n');
    expect(loaded.settings.steps).toMatchObject([{ action: 'lock', timeout: 300, unless: '' }]);
    expect(loaded.problems[0]?.consequence).toContain('locks without its bad lines');
  });

  test.for([
    ['unless', 'unles'],
    ['unless =', 'unless'],
    ['timeout = 10m', ''],
    ['action = lock', 'action = lokc'],
    ['lock]', 'lock'],
    ['nap]', 'nap'],
    [':lock]| lock]', 's lock]'],
    ['lock]', 'lock!]'],
  ])('a reload that turns "%s" into "%s" changes no step, until it is put right', ([good, bad]) => {
    const save = editor();
    const byName = ({ settings }: Loaded) => new Set(settings.steps);
    const before = byName(save(LOCK, NAP));
    const broken = (LOCK + NAP).replace(new RegExp(good), bad);
    expect(byName(save(broken))).toEqual(before);
    const again = save(broken, '\n');
    expect([byName(again), again.problems.length > 0]).toEqual([before, true]);
    expect(namesOf(save(NAP))).toEqual(['nap']);
  });

  test.for([
    ['unclosed', NAP.replace(']', ''), /^4: cannot read .*did you mean/],
    ['commented out', `#${NAP}`, /^6: step "lock": action: it has one already/],
  ] as const)('the step under a header that is %s does not replace the lock above it', ([, nap, problem]) => {
    const loaded = editor()(LOCK, nap);
    expect(loaded.settings.steps).toMatchObject([{ action: 'lock' }]);
    expect(problemsOf(loaded)).toEqual([expect.stringMatching(problem)]);
  });

  test('a file that cannot be read keeps its steps', () => {
    const save = editor();
    save(LOCK);
    expect(namesOf(save('#'.repeat(2_000_000)))).toEqual(['lock']);
  });

  test.for([
    '[Steps dim]',
    '[Step:dim]',
    '[step_dim]',
    '[screenlock_step dim]',
    '[screenlock-step:dim]',
    '[screenlok_step:dim]',
    '[screenlock_steps:dim]',
    '[screenlock_integration:dim]',
    stepHeader(dialect, 'dim').slice(0, -1),
    stepHeader(dialect === 'keyfile' ? 'wayfire' : 'keyfile', 'dim'),
  ])('%s gets a hint', (header) => {
    expect(problemsOf(editor()(`${header}\n`))).toEqual([
      expect.stringContaining(`did you mean ${stepHeader(dialect, 'dim')}?`),
    ]);
  });

  test.for(['Setup', 'Sleep', 'stepper', 'idle', 'output:eDP-1', 'session-lock', 'screenlock', 'scale'])(
    "[%s] is somebody else's section",
    (name) => {
      expect(stepsIn(`[${name}]\ntimeout = 1\n`, dialect)).toEqual({ steps: [], problems: [] });
    },
  );

  test.for([
    ['idle_5_timeout', 'timeout'],
    ['idle_12_command', 'command'],
    ['idle_0_resume', 'resume'],
    ['idle_2_timeout_on_battery', 'timeout_on_battery'],
    ['idle_2_battery_timeout', 'timeout_on_battery'],
    ['idle_1_timeout_when_locked', 'timeout_when_locked'],
    ['idle_1_unless', 'unless'],
    ['idle_lock_unless', 'unless'],
    ['screen_off_timeout_on_battery', 'timeout_on_battery'],
    ['suspend_timeout', 'timeout'],
    ['action', 'action'],
  ])('the flat key %s points to steps', ([key, meant]) => {
    const [{ message }] = readBody(dialect, `${key} = 1`).problems;
    expect(message.split('; ')[1]).toBe(
      `for that, write a step: a section ${stepHeader(dialect)} with ${meant}`,
    );
  });

  test.for([
    ['idle_2_timout', 'idle_2_timeout'],
    ['idle_timeout', 'idle_lock_timeout'],
    ['idle_timeout_on_battery', 'idle_lock_timeout_on_battery'],
  ])('%s still points to %s', ([key, meant]) => {
    expect(readBody(dialect, `${key} = 1`).problems[0].message).toContain(`did you mean ${meant}?`);
  });

  const command = fc.stringMatching(/^[a-z][a-z0-9 ./|&=;-]{0,20}[a-z]$/);
  const anyStep = fc
    .record({
      name: fc.stringMatching(/^[a-zé0-9]{1,6}([ ._-][a-z]{1,4})?$/),
      timeout: fc.nat(9999),
      timeout_on_battery: fc.nat(9999),
      timeout_when_locked: fc.option(fc.nat(9999)),
      deed: fc.oneof(
        fc.constantFrom(...ACTIONS).map((action) => ({ action, command: '', resume: '' })),
        fc.record({ action: fc.constant(null), command, resume: command }),
      ),
      inhibitors: fc.constantFrom(...INHIBITOR_VIEWS),
      unless: command,
      retry: fc.integer({ min: 1, max: 9999 }),
    })
    .map(({ deed, ...rest }): NamedStep => ({ ...rest, ...deed }))
    // A locked screen cannot be dimmed.
    .filter(({ action, timeout_when_locked }) => action !== 'dim' || !timeout_when_locked);
  const someSteps = fc.uniqueArray(anyStep, { selector: ({ name }) => name, minLength: 1, maxLength: 4 });
  const linesOf = (each: NamedStep) => STEP_KEYS.map((key) => `${key} = ${each[key] ?? ''}`);

  test('steps are read as written, in any style', () => {
    const style = fc.record({
      end: fc.constantFrom('\n', '\r\n', '\r'),
      mark: fc.constantFrom('', '"', "'"),
      pad: fc.constantFrom('', ' ', '\t '),
      shouts: fc.boolean(),
      repeats: fc.boolean(),
    });
    fc.assert(
      fc.property(someSteps, style, (steps, { end, mark, pad, shouts, repeats }) => {
        const cased = (text: string) => (shouts ? text.toUpperCase() : text);
        const header = (name: string) =>
          `[${pad}${cased(stepHeader(dialect, '').slice(1, -1))}${pad}${mark}${name}${mark}${pad}]`;
        const lines = steps.flatMap((each) => [
          header(each.name),
          ...STEP_KEYS.flatMap((key) => [
            ...(repeats ? [`[${SECTION[dialect]}]`, header(each.name.toUpperCase())] : []),
            `${pad}${cased(key)}${pad}=${pad}${mark}${each[key] ?? ''}${mark}`,
          ]),
        ]);
        expect(stepsIn(lines.join(end), dialect)).toEqual({ steps, problems: [] });
      }),
      SEEDED,
    );
  });

  test('a letter lost from any key is reported, and only a lock runs without that key', () => {
    fc.assert(
      fc.property(someSteps, fc.nat(STEP_KEYS.length - 1), fc.nat(4), ([hit, ...others], row, column) => {
        const lines = linesOf(hit).map((line, index) =>
          index === row ? line.slice(0, column) + line.slice(column + 1) : line,
        );
        const text =
          step(hit.name, ...lines) + others.map((each) => step(each.name, ...linesOf(each))).join('');
        const { steps, problems } = stepsIn(text, dialect);
        const stillLocks = hit.action === 'lock' && STEP_KEYS[row] !== 'action';
        expect(problems[0].line).toBe(row + 2);
        expect(steps).toMatchObject(stillLocks ? [{ action: 'lock' }, ...others] : others);
      }),
      SEEDED,
    );
  });

  test('any jumble of lines gives whole steps only', () => {
    const line = fc.oneof(
      { weight: 2, arbitrary: fc.constantFrom('a', 'B', 'b', '').map((name) => stepHeader(dialect, name)) },
      { weight: 12, arbitrary: anyStep.chain((each) => fc.constantFrom(...linesOf(each))) },
      fc.string(),
    );
    let seen = 0;
    fc.assert(
      fc.property(fc.array(line, { maxLength: 40, size: 'max' }), (lines) => {
        for (const { action, command, resume, retry } of stepsIn(lines.join('\n'), dialect).steps) {
          seen += 1;
          expect(action === null ? command !== '' : command + resume === '').toBe(true);
          expect(retry).toBeGreaterThanOrEqual(1);
        }
      }),
      SEEDED,
    );
    expect(seen).toBeGreaterThan(10);
  });
});

describe('steps from the system defaults', () => {
  function load(defaults: string, own: string): Loaded {
    const { env, config, system } = newHome();
    put(system('site'), `[Step nap]\ntimeout = 600\nunless = busy\n${defaults}\n`);
    put(config, `\ufeff[Step NAP]\n${own}\n`);
    return loadConfig({ env });
  }

  test.for([
    ['action = suspend', 'timeout = never', { timeout: 0, action: 'suspend', unless: 'busy' }],
    ['action = suspend', 'timeout =\nunless = ""', { timeout: 600, unless: '' }],
    ['action = lock', 'command = x', { action: null, command: 'x', inhibitors: 'all' }],
    ['command = x\nresume = y', 'action = lock', { action: 'lock', command: '', resume: '' }],
    ['command = x\nresume = y', 'command = z', { command: 'z', resume: 'y' }],
  ] as const)('%j under %j', ([defaults, own, expected]) => {
    expect(load(defaults, own)).toMatchObject({ settings: { steps: [expected] }, problems: [] });
  });

  test('a mistake in turning one off does not leave it on', () => {
    expect(load('action = suspend', 'timout = never').settings.steps).toEqual([]);
  });
});

test('ignore_inhibitors may end in a comment, and hold a #', () => {
  const { values } = readBody('keyfile', 'ignore_inhibitors = "steam, *:Track #1" # games');
  expect(values).toEqual({ ignore_inhibitors: 'steam, *:Track #1' });
});

test('a header that wf-config does not see gets a note', () => {
  const notesFor = (comment: string) => readLayer('f', `[screenlock_step:a] ${comment}\n`, 'wayfire').notes;
  expect(notesFor('; why')).toEqual([expect.stringMatching(/^f:1: WCM would lose this step/)]);
  expect(notesFor('# why')).toEqual([]);
});
