// The programs around an idle daemon: inhibiting clients, a notification daemon and UPower.
import { readFileSync } from 'node:fs';
import type { Desktop } from '../../bed/desktop.ts';
import { waitFor } from '../../bed/fixture.ts';
import { quote } from '../../bed/host.ts';
import type { Job } from '../../bed/shell.ts';

export const SAVER = 'org.freedesktop.ScreenSaver';
export const SAVER_PATHS = ['/org/freedesktop/ScreenSaver', '/ScreenSaver'] as const;
const UPOWER = 'org.freedesktop.UPower';

/** `call` is busctl's: the method, its signature and its arguments. */
export function callSaver(desktop: Desktop, call: string, path: string = SAVER_PATHS[0]): Promise<string> {
  return desktop.user(`busctl --user -- call ${SAVER} ${path} ${SAVER} ${call}`);
}

/** The process that owns a name on the session bus, or 0. */
export async function ownerOf(desktop: Desktop, name: string): Promise<number> {
  const bus = 'org.freedesktop.DBus / org.freedesktop.DBus';
  const { stdout } = await desktop.run(`busctl --user call ${bus} GetConnectionUnixProcessID s ${name}`);
  return Number(stdout.slice(2));
}

export async function waitForOwner(desktop: Desktop, name: string, pid: number): Promise<void> {
  await waitFor(
    `${name} to belong to ${pid}`,
    () => ownerOf(desktop, name),
    (owner) => owner === pid,
  );
}

export async function waitUntilServing(desktop: Desktop): Promise<void> {
  await waitForOwner(desktop, SAVER, await desktop.daemon.pid());
}

export async function waitForInhibitors(desktop: Desktop, count: number): Promise<void> {
  await desktop.daemon.waitForStatus(({ inhibitors }) => inhibitors.length === count);
}

/** Starts inhibitor.py, and waits until it has made its calls. */
export async function inhibit(
  desktop: Desktop,
  { path = SAVER_PATHS[1] as string, who = 'browser', why = 'video', count = 1 } = {},
): Promise<Job> {
  await waitUntilServing(desktop);
  const script = readFileSync(new URL('inhibitor.py', import.meta.url), 'utf8');
  const job = await desktop.spawn(['python3', '-c', script, path, who, why, `${count}`].map(quote).join(' '));
  await job.waitForOutput(/holding/);
  return job;
}

/** Prints each ActiveChanged that comes from the name's owner, as a password manager hears it. */
export async function listenToSaver(desktop: Desktop): Promise<Job> {
  const listener = await desktop.spawn(`python3 -u -c 'from gi.repository import Gio, GLib
bus, name = Gio.bus_get_sync(Gio.BusType.SESSION), "org.freedesktop.ScreenSaver"
bus.signal_subscribe(name, name, "ActiveChanged", "/org/freedesktop/ScreenSaver", None, 0, lambda *all: print(all[5][0]))
bus.call_sync("org.freedesktop.DBus", "/", "org.freedesktop.DBus.Peer", "Ping", None, None, 0, -1)
print("listening")
GLib.MainLoop().run()'`);
  await listener.waitForOutput(/listening/);
  return listener;
}

export async function startMako(desktop: Desktop): Promise<Job> {
  const mako = await desktop.spawn('mako');
  await waitForOwner(desktop, 'org.freedesktop.Notifications', mako.pid);
  return mako;
}

/** What mako has on the screen. */
export async function notifications(
  desktop: Desktop,
): Promise<{ id: number; summary: string; body: string }[]> {
  const mako = 'org.freedesktop.Notifications /fr/emersion/Mako fr.emersion.Mako';
  const { data } = JSON.parse(
    await desktop.user(`busctl --user --json=short call ${mako} ListNotifications`),
  );
  return data[0].map(({ id, summary, body }) => ({ id: id.data, summary: summary.data, body: body.data }));
}

export async function startUpower(desktop: Desktop, onBattery: boolean): Promise<Job> {
  const policy = `<busconfig>
    <policy user="root"><allow own="${UPOWER}"/></policy>
    <policy context="default"><allow send_destination="${UPOWER}"/></policy>
  </busconfig>`;
  await desktop.write(`/etc/dbus-1/system.d/${UPOWER}.conf`, policy);
  await desktop.root('systemctl reload dbus');
  const parameters = quote(JSON.stringify({ OnBattery: onBattery }));
  const job = await desktop.spawn(`python3 -m dbusmock --system -t upower -p ${parameters}`, { as: 'root' });
  await waitFor('UPower', () =>
    desktop.root(`busctl get-property ${UPOWER} /org/freedesktop/UPower ${UPOWER} OnBattery`),
  );
  return job;
}

export async function setOnBattery(desktop: Desktop, onBattery: boolean): Promise<void> {
  const properties = `${UPOWER} /org/freedesktop/UPower org.freedesktop.DBus.Properties`;
  await desktop.root(`busctl call ${properties} Set ssv ${UPOWER} OnBattery b ${onBattery}`);
}
