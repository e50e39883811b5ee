// The outputs' power against a simulated compositor, with a simulated clock.
import fc from 'fast-check';
import { afterEach, beforeEach, expect, test, vi } from 'vitest';
import { OutputPower } from '../../src/adapters/compositor/output-power.ts';
import { PowerControls } from '../../src/adapters/compositor/power-controls.ts';
import type { OutputEvent } from '../../src/adapters/native/addon.ts';

interface Monitor {
  label: string;
  /** In the registry, or null while it is unplugged. */
  name: number | null;
  isOn: boolean;
  holder: 'daemon' | 'rival' | null;
}

/** As sway: one control for each output, a mode that changes a little later, and a memory of unplugged outputs. */
class Compositor {
  readonly monitors: Monitor[] = ['A', 'B'].map((label) => ({ label, name: null, isOn: true, holder: null }));
  readonly reports: (string | null)[] = [];
  readonly asked: number[] = [];
  /** It tells the daemon of a change that the daemon has asked for. */
  confirms = true;
  private lastName = 0;
  private readonly controls = new PowerControls({
    outputLabel: (name) => this.find(name)?.label ?? '',
    takePowerControl: (name) => this.grant(this.find(name)),
    releasePowerControl: (name) => {
      const monitor = this.find(name);
      if (monitor?.holder === 'daemon') monitor.holder = null;
    },
    setPower: (name, on) => {
      const monitor = this.find(name);
      if (monitor?.holder === 'daemon') setTimeout(() => this.switch(monitor, on, this.confirms), 10);
    },
  });
  readonly power = new OutputPower(
    {
      version: () => 1,
      sync: () => new Promise((done) => setTimeout(done, 2)),
      powerControls: this.controls,
    },
    () => undefined,
    (obstacle) => this.reports.push(obstacle),
  );

  constructor() {
    for (const monitor of this.monitors) this.replug(monitor);
  }

  get lit(): boolean[] {
    return this.monitors.map(({ isOn }) => isOn);
  }

  replug(monitor: Monitor): void {
    if (monitor.name) this.controls.receive('outputRemoved', monitor.name);
    Object.assign(monitor, { name: ++this.lastName, holder: null });
    this.controls.receive('outputAdded', this.lastName);
  }

  switch(monitor: Monitor, on: boolean, tells = true): void {
    monitor.isOn = on;
    if (tells && monitor.holder === 'daemon') this.send(on ? 'powerOn' : 'powerOff', monitor);
  }

  private find(name: number): Monitor | undefined {
    return this.monitors.find((each) => each.name === name);
  }

  private grant(monitor: Monitor | undefined): void {
    if (!monitor || monitor.holder === 'daemon') return;
    this.asked.push(Date.now());
    monitor.holder ??= 'daemon';
    this.send(monitor.holder === 'rival' ? 'powerRefused' : monitor.isOn ? 'powerOn' : 'powerOff', monitor);
  }

  private send(event: OutputEvent, { name }: Monitor): void {
    setTimeout(() => this.controls.receive(event, name ?? 0), 1);
  }
}

const pass = (ms: number) => vi.advanceTimersByTimeAsync(ms);

beforeEach(() => void vi.useFakeTimers());
afterEach(() => void vi.useRealTimers());

test('a refusal is tried again with growing pauses for as long as it lasts, and reported once it has lasted', async () => {
  const compositor = new Compositor();
  compositor.monitors[0].holder = 'rival';
  compositor.power.setDark(true);
  await pass(1000);
  expect([compositor.lit, compositor.reports]).toEqual([[true, false], []]);
  await pass(600_000);
  expect(compositor.reports.at(-1)).toMatch(/power of A$/);
  const pauses = compositor.asked.slice(2).map((at, index) => at - compositor.asked[index + 1]);
  expect(pauses).toEqual(pauses.toSorted((a, b) => a - b));
  expect([pauses[0], pauses.at(-1)]).toEqual([102, 30_002]);

  compositor.monitors[0].holder = null;
  await pass(61_000);
  expect([compositor.lit, compositor.reports.at(-1), vi.getTimerCount()]).toEqual([[false, false], null, 0]);
});

test('a compositor that switches without a word is not reported', async () => {
  const compositor = new Compositor();
  compositor.confirms = false;
  compositor.power.setDark(true);
  await pass(60_000);
  expect([compositor.lit, compositor.reports, vi.getTimerCount()]).toEqual([[false, false], [null], 0]);
});

test('an output that is never granted does not keep a lit screen busy, or a command waiting', async () => {
  const compositor = new Compositor();
  compositor.monitors[0].holder = 'rival';
  compositor.power.lightAll();
  const done = vi.fn();
  void compositor.power.lit().then(done);
  await pass(1900);
  expect(done).not.toHaveBeenCalled();
  await pass(200);
  expect(done).toHaveBeenCalled();
  await pass(600_000);
  expect([vi.getTimerCount(), compositor.reports]).toEqual([0, []]);
});

test('after any history the outputs end as wanted, nothing runs at rest, and a lit screen holds no control', async () => {
  const moves = ['dark', 'light', 'switch on', 'replug', 'rival comes', 'rival goes'] as const;
  const history = fc.array(
    fc.tuple(fc.constantFrom(...moves), fc.nat(1), fc.constantFrom(0, 1, 5, 20, 500)),
    {
      maxLength: 20,
      size: 'max',
    },
  );
  const holds = fc.asyncProperty(history, async (steps) => {
    const compositor = new Compositor();
    let isDark = false;
    for (const [move, index, ms] of steps) {
      const monitor = compositor.monitors[index];
      if (move === 'dark' || move === 'light') {
        isDark = move === 'dark';
        compositor.power.setDark(isDark);
      }
      if (move === 'switch on') compositor.switch(monitor, true);
      if (move === 'replug') compositor.replug(monitor);
      if (move === 'rival comes') monitor.holder ??= 'rival';
      if (move === 'rival goes' && monitor.holder === 'rival') monitor.holder = null;
      await pass(ms);
    }
    for (const monitor of compositor.monitors) if (monitor.holder === 'rival') monitor.holder = null;
    await pass(120_000);
    const wanted = { isOn: !isDark, holder: isDark ? 'daemon' : null };
    expect(compositor.monitors).toMatchObject([wanted, wanted]);
    expect(vi.getTimerCount()).toBe(0);
  });
  await fc.assert(holds, { seed: 1, numRuns: 500 });
});
