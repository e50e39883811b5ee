/** Each real locker on each compositor that runs in the container. */
export const PAIRINGS = [
  ['swaylock', 'sway'],
  ['gtklock', 'sway'],
  ['swaylock', 'labwc'],
  ['gtklock', 'labwc'],
] as const;
