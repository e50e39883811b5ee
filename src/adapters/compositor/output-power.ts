// Switches the outputs off and on, in whichever way this compositor allows.
import { setNiriOutputsDark } from './niri.ts';
import type { Wayland } from './wayland.ts';

export interface OutputPower {
  setDark(dark: boolean): void;
  /** Also those that a crashed daemon left dark. */
  lightAll(): void;
  /** Resolves once the compositor has handled everything asked so far. */
  settled(): Promise<void>;
}

export function outputPowerOf(wayland: Wayland, findNiriSocket: () => string | undefined): OutputPower {
  let niriCalls: Promise<void> = Promise.resolve();
  const withoutProtocol = (dark: boolean): void => {
    const socket = findNiriSocket();
    if (socket) niriCalls = niriCalls.then(() => setNiriOutputsDark(socket, dark));
  };
  const hasProtocol = (): boolean => wayland.version('zwlr_output_power_manager_v1') > 0;
  return {
    setDark: (dark) => (hasProtocol() ? wayland.setOutputsDark(dark) : withoutProtocol(dark)),
    lightAll: () => (hasProtocol() ? wayland.lightAllOutputs() : withoutProtocol(false)),
    settled: () => niriCalls.then(() => wayland.sync()),
  };
}
