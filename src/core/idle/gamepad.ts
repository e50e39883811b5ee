// Tells a player's input on a gamepad from the drift of its sticks.

export interface Axis {
  code: number;
  /** The position after the axis's last real move. */
  value: number;
  range: number;
  /** When the axis first changed by less than a move, since the gamepad's last input. */
  stirredAtMs?: number;
  isDrifting?: boolean;
}

export interface PadEvent {
  kind: 'button' | 'axis';
  code: number;
  value: number;
  atMs: number;
}

export interface Pad {
  axes: readonly Axis[];
  inputAtMs: number;
}

/** A third of the way from a stick's centre to its edge. Games ignore about a quarter. */
const MOVE = 1 / 6;
/** A thumb crosses that distance well within this time. */
const DRIFT_MS = 2000;
/** The value of the events that the kernel makes up for a button that is held down. */
const REPEAT = 2;

/** Gives every axis a new chance to show that it is not drifting. */
export function forgetDrift(axes: readonly Axis[]): Axis[] {
  return axes.map(({ code, value, range }) => ({ code, value, range }));
}

export function afterPadEvent(pad: Pad, { kind, code, value, atMs }: PadEvent): Pad {
  if (kind === 'button') return value === REPEAT ? pad : { axes: forgetDrift(pad.axes), inputAtMs: atMs };
  const at = pad.axes.findIndex((axis) => axis.code === code);
  const axis = pad.axes[at];
  if (!axis) return pad;
  if (axis.range > 0 && Math.abs(value - axis.value) > MOVE * axis.range)
    return { axes: forgetDrift(pad.axes.with(at, { ...axis, value })), inputAtMs: atMs };
  const { stirredAtMs = atMs } = axis;
  const isDrifting = atMs - stirredAtMs >= DRIFT_MS;
  return { ...pad, axes: pad.axes.with(at, { ...axis, stirredAtMs, isDrifting }) };
}
