import type { Turn } from '../turn.ts';
import type { Idle } from './state.ts';

export function pause(idle: Idle, seconds: number, turn: Turn): Idle {
  const whole = Math.ceil(seconds);
  turn.record(
    { event: 'pause', seconds: whole },
    `Paused ${whole > 0 ? `for ${whole} s` : 'until resumed, or the next sleep'}`,
  );
  return { ...idle, pause: { seconds, serial: (idle.pause?.serial ?? 0) + 1 } };
}

export function endPause(idle: Idle, turn: Turn): Idle {
  if (idle.pause) turn.record({ event: 'resume' }, 'The pause has ended');
  return { ...idle, pause: null };
}

/** A pause without an end is easily forgotten, and whatever it was for is over once the machine has slept. */
export function pauseAfterWake(idle: Idle, turn: Turn): Idle {
  return idle.pause?.seconds === 0 ? endPause(idle, turn) : idle;
}
