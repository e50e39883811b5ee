export const NAME = 'wayland-screenlock-proxy';
export const UNIT = `${NAME}.service`;
