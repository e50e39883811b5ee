import { CONTROL } from '../control-interface.ts';
import { withDaemon } from './daemon-client.ts';
import { duration } from './status-text.ts';

export async function pause(seconds: number = 0): Promise<void> {
  await withDaemon((bus) => bus.call(CONTROL, 'Pause', 'u', [seconds]));
  const span = seconds ? `for ${duration(seconds)}` : 'until `screenlockctl resume`';
  console.log(`Idle locks and timed actions are paused ${span}. Sleep and lock requests still lock.`);
}

export async function resume(): Promise<void> {
  await withDaemon((bus) => bus.call(CONTROL, 'Resume'));
  console.log('Idle locks and timed actions are no longer paused.');
}
