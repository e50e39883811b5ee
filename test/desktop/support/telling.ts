// The three places in which the owner learns of trouble.
import { expect } from 'vitest';
import type { Desktop } from '../../bed/desktop.ts';
import { waitFor } from '../../bed/wait.ts';
import { notifications } from './idle-clients.ts';

/** The journal outlives a test, so this starts at `since`. */
export function historySince(desktop: Desktop, since = new Date()) {
  const command = `screenlockctl history --since ${since.toISOString()}`;
  const events = async () => JSON.parse(await desktop.user(`${command} --json`, { as: 'ssh' }));
  return {
    events,
    text: () => desktop.user(command, { as: 'ssh' }),
    /** Gives all events, once there are `count` of this kind. */
    waitFor: (event: string, count = 1) =>
      waitFor(
        `${count} of ${event} in the history`,
        events,
        (all) => all.filter((each) => each.event === event).length >= count,
      ),
  };
}

/** A short consequence, then a cause and a fix, with none of the names that only the source knows. */
export function expectPlainWords({ message, fix }: { message: string; fix?: string }): void {
  expect(message).toMatch(/^[^:]{10,90}: \S/);
  expect(fix).toBeTruthy();
  expect(`${message} ${fix}`).not.toMatch(/witness|keeper/i);
}

/** mako shows exactly one notification, and it matches. That is then dismissed. */
export async function expectOneNotification(desktop: Desktop, pattern: RegExp): Promise<void> {
  const texts = async () => (await notifications(desktop)).map(({ summary, body }) => `${summary}\n${body}`);
  const shown = await waitFor(`a notification with ${pattern}`, texts, (all) =>
    all.some((text) => pattern.test(text)),
  );
  expect(shown).toHaveLength(1);
  await desktop.user('makoctl dismiss --all');
}
