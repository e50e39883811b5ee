// logind's names on the system bus.
import type { Target } from '../bus/client.ts';

export const MANAGER: Target = {
  name: 'org.freedesktop.login1',
  path: '/org/freedesktop/login1',
  interface: 'org.freedesktop.login1.Manager',
};

export function sessionAt(path: string): Target {
  return { name: MANAGER.name, path, interface: 'org.freedesktop.login1.Session' };
}
