// The daemon's own interface on the session bus. Nothing on it unlocks.
import { MAX_SECONDS } from '../../config/duration.ts';
import { type Backend, isBackend } from '../../core/settings.ts';
import type { Activity, Status } from '../../core/status.ts';
import { type Bus, BusError, DBUS } from '../bus/client.ts';
import { FAILED, INVALID_ARGS, type Method, serve } from '../bus/service.ts';
import { CallQueue } from './call-queue.ts';
import { CONTROL } from './interface.ts';
import { waybarLine } from './waybar-line.ts';

/** An error's message is the reply. */
export interface Controls {
  /** Checks again the problems whose repair causes no event. */
  recheckProblems(): Promise<void>;
  /** What would inhibit the steps if they were due now. */
  findActivity(): Promise<Activity[]>;
  lock(): void;
  lockAndWait(): Promise<void>;
  pause(seconds: number): void;
  resume(): void;
  togglePause(seconds: number): void;
  runStep(name: string): Promise<void>;
  restartLocker(backend: Backend | null): Promise<void>;
}

const DO_NOT_QUEUE = 4;
const NAME_IS_TAKEN = 3;

/** Resolves to false if another program has the name. Without a session bus there is nobody to ask. */
export function claimName(bus: Bus): Promise<boolean> {
  return new Promise((resolve) => {
    bus.onConnect(() =>
      bus.request(DBUS, 'RequestName', 'su', [CONTROL.name, DO_NOT_QUEUE], {}, (_, [outcome]) =>
        resolve(outcome !== NAME_IS_TAKEN),
      ),
    );
  });
}

function checkedSeconds(seconds: number): number {
  if (seconds <= MAX_SECONDS) return seconds;
  throw new BusError(INVALID_ARGS, `a pause lasts at most ${MAX_SECONDS} seconds; 0 pauses until resumed`);
}

function checkedBackend(name: string): Backend | null {
  if (name === '' || isBackend(name)) return name || null;
  throw new BusError(INVALID_ARGS, `there is no backend "${name}"`);
}

function queued(methods: Record<string, Method>): Record<string, Method> {
  const queue = new CallQueue();
  const inTurn = ([name, method]: [string, Method]): [string, Method] => {
    // Every call but TogglePause is idempotent, so repeats in a row can share one run.
    const keyOf = (args: unknown[]): string | null => (name === 'TogglePause' ? null : `${name} ${args}`);
    return [
      name,
      { ...method, run: (args, sender) => queue.add(keyOf(args), () => method.run(args, sender)) },
    ];
  };
  return Object.fromEntries(Object.entries(methods).map(inTurn));
}

/** `controls` gives null while there is no compositor. Returns a function to call when the status may have changed. */
export function serveControl(
  bus: Bus,
  controls: () => Promise<Controls | null>,
  status: (activity?: Activity[]) => Status,
): () => void {
  const use = async (work: (controls: Controls) => unknown): Promise<void> => {
    const present = await controls();
    if (!present) throw new BusError(FAILED, 'the daemon is still waiting for a compositor');
    await work(present);
  };
  const emit = serve(bus, {
    paths: [CONTROL.path],
    interface: CONTROL.interface,
    methods: queued({
      GetStatus: {
        out: { status: 's' },
        run: async () => {
          const present = await controls();
          const [activity] = await Promise.all([present?.findActivity(), present?.recheckProblems()]);
          return JSON.stringify(status(activity));
        },
      },
      GetWaybarLine: { out: { line: 's' }, run: () => controls().then(() => waybarLine(status())) },
      Lock: { run: () => use((it) => it.lock()) },
      LockAndWait: { run: () => use((it) => it.lockAndWait()) },
      Pause: { in: { seconds: 'u' }, run: ([span]) => use((it) => it.pause(checkedSeconds(Number(span)))) },
      Resume: { run: () => use((it) => it.resume()) },
      TogglePause: {
        in: { seconds: 'u' },
        run: ([span]) => use((it) => it.togglePause(checkedSeconds(Number(span)))),
      },
      RunStep: { in: { name: 's' }, run: ([name]) => use((it) => it.runStep(String(name))) },
      RestartLocker: {
        in: { backend: 's' },
        run: ([name]) => use((it) => it.restartLocker(checkedBackend(String(name)))),
      },
    }),
    signals: { StatusChanged: { status: 's' } },
  });

  let announced = '';
  return () => {
    const text = JSON.stringify(status());
    if (text === announced) return;
    announced = text;
    emit('StatusChanged', [text]);
  };
}
