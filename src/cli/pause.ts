import type { Bus } from '../adapters/bus/client.ts';
import { CONTROL } from '../adapters/control/interface.ts';
import { durationText } from '../config/duration.ts';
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
