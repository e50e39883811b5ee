import { expect, test, vi } from 'vitest';
import type { Bus } from '../../src/adapters/bus/client.ts';
import { createNotifications } from '../../src/adapters/control/notifications.ts';

function notificationsOnRecordingBus() {
  const calls = [];
  const ownerChanges = [];
  const bus = {
    onSignal: (_target, _member, handler) => ownerChanges.push(handler),
    onConnect: (handler) => handler(),
    request: (_target, member, _signature, body, _options, reply) => calls.push({ member, body, reply }),
  };
  const changeOwner = (owner: string) => ownerChanges[0](['org.freedesktop.Notifications', '', owner]);
  return { calls, changeOwner, notifications: createNotifications(bus as unknown as Bus) };
}

test('text stays text in the body, which notification daemons read as markup', () => {
  const { calls, notifications } = notificationsOnRecordingBus();
  notifications.show('notice', { summary: 'a\0b', body: '<a href="x">R&D</a>' });
  expect(calls[0].body.slice(3, 5)).toEqual(['ab', '&lt;a href="x"&gt;R&amp;D&lt;/a&gt;']);
});

test('a notification that is withdrawn before its number is known is closed, and counts as unseen', () => {
  const { calls, notifications } = notificationsOnRecordingBus();
  const onShown = vi.fn();
  notifications.show('warning', { summary: 'Locking', body: '', onShown });
  notifications.withdraw('warning');
  calls[0].reply(null, [7]);
  expect(calls.slice(1)).toMatchObject([{ member: 'CloseNotification', body: [7] }]);
  expect(onShown).not.toHaveBeenCalled();
});

test('a number from an earlier notification daemon is not used on the next one', () => {
  const { calls, changeOwner, notifications } = notificationsOnRecordingBus();
  notifications.show('notice', { summary: 'Trouble', body: '', timeoutMs: 0 });
  calls[0].reply(null, [7]);
  changeOwner(':1.9');
  notifications.withdraw('notice');
  expect(calls.map(({ member }) => member)).toEqual(['Notify']);
});

test('a lasting notification that is refused is offered again a few times, unless it is withdrawn', ({
  onTestFinished,
}) => {
  vi.useFakeTimers();
  onTestFinished(() => void vi.useRealTimers());
  const { calls, notifications } = notificationsOnRecordingBus();
  const refuseAll = () => {
    for (const { reply } of calls) {
      reply(new Error('mako has exited'), []);
      vi.runAllTimers();
    }
    return calls.splice(0).length;
  };
  notifications.show('notice', { summary: 'Trouble', body: '', timeoutMs: 0 });
  expect(refuseAll()).toBe(4);
  notifications.show('warning', { summary: 'Locking', body: '', timeoutMs: 5000 });
  expect(refuseAll()).toBe(1);

  notifications.show('notice', { summary: 'Trouble', body: '', timeoutMs: 0 });
  calls.pop().reply(new Error('mako has exited'), []);
  notifications.withdraw('notice');
  vi.runAllTimers();
  expect(calls).toEqual([]);
});
