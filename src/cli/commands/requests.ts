// The commands that only pass a request on to the daemon.
import type { Bus } from '../../adapters/bus/client.ts';
import { CONTROL } from '../../adapters/control/interface.ts';
import { stepLabel } from '../../adapters/control/status-rows.ts';
import { durationText } from '../../config/duration.ts';
import { stepId } from '../../config/step-names.ts';
import { readStatus, withDaemon } from './daemon-client.ts';

const RESUMED = 'Idle locks and timed actions are no longer paused.';

function pausedText(seconds: number): string {
  const span = seconds ? `for ${durationText(seconds)}` : 'until `screenlockctl resume` or the next sleep';
  return `Idle locks and timed actions are paused ${span}. Sleep and lock requests still lock.`;
}

export async function pause(seconds: number = 0): Promise<void> {
  await withDaemon((bus) => bus.call(CONTROL, 'Pause', 'u', [seconds]));
  console.log(pausedText(seconds));
}

export async function resume(): Promise<void> {
  await withDaemon((bus) => bus.call(CONTROL, 'Resume'));
  console.log(RESUMED);
}

export async function togglePause(seconds: number = 0): Promise<void> {
  const isPaused = await withDaemon(async (bus: Bus): Promise<boolean> => {
    await bus.call(CONTROL, 'TogglePause', 'u', [seconds]);
    return (await readStatus(bus)).paused;
  });
  console.log(isPaused ? pausedText(seconds) : RESUMED);
}

export async function restartLocker({ backend = '' }: { backend?: string }): Promise<void> {
  await withDaemon((bus) => bus.call(CONTROL, 'RestartLocker', 's', [backend]));
  console.log('The locker is being replaced. The screen stays locked.');
}

export function runStep(typed: string): Promise<void> {
  return withDaemon(async (bus): Promise<void> => {
    const { steps } = await readStatus(bus);
    const isTyped = (name: string): boolean => stepId(name) === stepId(typed);
    const known = steps.find(({ name }) => isTyped(name)) ?? steps.find((step) => isTyped(stepLabel(step)));
    await bus.call(CONTROL, 'RunStep', 's', [known?.name ?? typed]);
  });
}
