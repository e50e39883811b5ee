// The user's options around a takeover, against a socket that answers as Hyprland does.
import { once } from 'node:events';
import { existsSync, mkdirSync, mkdtempSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { checkTakeover, Takeover } from '../../src/adapters/compositor/takeover.ts';
import { TRAITS } from '../../src/adapters/compositor/traits.ts';
import { takeoverGate } from '../../src/daemon/takeover.ts';

const USERS = { allow_session_lock_restore: 0, lockdead_screen_delay: 700 };
const OURS = { allow_session_lock_restore: 1, lockdead_screen_delay: 0 };
const SETTERS = {
  old: /^\/keyword misc:(\w+) (\d+)$/,
  Lua: /^\/eval hl\.config\(\{ misc = \{ (\w+) = (\w+) \} \}\)$/,
};

async function hyprland(form: keyof typeof SETTERS) {
  const folder = mkdtempSync(join(tmpdir(), 'hyprland-'));
  const options = { ...USERS };
  const reply = (request: string) => {
    const [, name, value] = SETTERS[form].exec(request) ?? [];
    if (name) return Object.assign(options, { [name]: Number(JSON.parse(value)) }) && 'ok';
    const asked = /^j\/getoption misc:(\w+)$/.exec(request)?.[1];
    if (!asked) return 'wrong form';
    const isSwitch = form === 'Lua' && asked === 'allow_session_lock_restore';
    return JSON.stringify(isSwitch ? { bool: options[asked] === 1 } : { int: options[asked] });
  };
  mkdirSync(join(folder, 'hypr'));
  const socket = join(folder, 'hypr', '.socket.sock');
  const server = createServer((client) => client.once('data', (text) => client.end(reply(String(text)))));
  await once(server.listen(socket), 'listening');
  onTestFinished(() => server.close() && rmSync(folder, { recursive: true }));
  return { options, folder, socket, note: join(folder, 'note') };
}

test.for(['old', 'Lua'] as const)(
  "a successor puts the user's values back, under the %s config",
  async (form) => {
    const { options, socket, note } = await hyprland(form);
    const crashed = new Takeover(socket, note);
    await Promise.all([crashed.allow(), crashed.allow()]);
    expect(options).toEqual(OURS);
    await new Takeover(socket, note).end();
    expect([options, existsSync(note)]).toEqual([USERS, false]);
  },
);

test('values that a reload has brought stay', async () => {
  const { options, socket, note } = await hyprland('old');
  const takeover = new Takeover(socket, note);
  await takeover.allow();
  options.lockdead_screen_delay = 300;
  await takeover.end();
  expect(options).toEqual({ ...USERS, lockdead_screen_delay: 300 });
});

test('a note that cannot be written costs nothing, and text in one is never sent', async () => {
  const { options, socket, note } = await hyprland('Lua');
  const takeover = new Takeover(socket, join(note, 'nowhere'));
  await takeover.allow();
  await takeover.end();
  expect(options).toEqual(USERS);

  Object.assign(options, OURS);
  writeFileSync(note, JSON.stringify({ 'misc:lockdead_screen_delay': '5' }));
  await new Takeover(socket, note).end();
  expect(options).toEqual(OURS);
});

test('a put-back that fails is tried again, but not while another takeover needs the options', async () => {
  const { options, folder, socket, note } = await hyprland('old');
  const gate = takeoverGate(TRAITS.hyprland, { XDG_RUNTIME_DIR: folder }, note, () => {});
  await gate.allow();
  renameSync(socket, `${socket}.away`);
  const seen: object[] = [];
  await gate.end(() => {
    if (seen.length === 0) renameSync(`${socket}.away`, socket);
    return seen.push({ ...options }) > 1;
  });
  expect([seen, options, existsSync(note)]).toEqual([[OURS, OURS], USERS, false]);
});

test('a missing socket is told', async () => {
  await expect(checkTakeover(join(tmpdir(), 'no-such-socket'))).rejects.toThrow(/ENOENT/);
});
