// The keeper runs this if the daemon dies while the outputs are dark. Usage: light-outputs WAYLAND_SOCKET
import { connectWayland } from '../adapters/compositor/wayland.ts';

void connectWayland(process.argv[2] ?? '', {}).then(async (wayland) => {
  wayland.lightAllOutputs();
  await wayland.sync();
  wayland.close();
});
