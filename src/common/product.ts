export const NAME = 'wayland-screenlock-proxy';
export const UNIT = `${NAME}.service`;
export const WATCH_UNIT = `${NAME}.path`;
