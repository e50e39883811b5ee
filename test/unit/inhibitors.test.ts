import { expect, test } from 'vitest';
import { describeInhibitor, describeSleepInhibitor } from '../../src/adapters/screensaver/inhibitor-text.ts';
import { isIgnored } from '../../src/core/idle/ignored-inhibitors.ts';

const CHROMIUM = '/usr/lib/chromium/chromium';

test.each([
  ['audio-playing', 'audio'],
  ['Playing audio', 'audio'],
  ['Lecture audio en cours', 'audio'],
  ['音声を再生中', 'audio'],
  ['video-playing', 'screen'],
  ['Playing video', 'screen'],
  ['動画を再生中', 'screen'],
  ['Video Wake Lock', 'screen'],
  ['Playing audio and video', 'screen'],
  ['', 'screen'],
])('the reason "%s" is of the kind %s', (why, kind) => {
  expect(describeInhibitor('application', 'browser', why).kind).toBe(kind);
});

test.each([
  [CHROMIUM, 'Download in progress', 'audio'],
  ['zenity', 'Busy', 'audio'],
  ['firefox-esr', 'Audiowiedergabe', 'audio'],
  ['firefox-esr', 'Video abspielen', 'screen'],
  ['org.mozilla.firefox', 'video-playing', 'screen'],
])('a request by %s to stay awake for "%s" is of the kind %s', (who, why, kind) => {
  expect(describeSleepInhibitor(who, why).kind).toBe(kind);
});

test.each([
  ['', '', '', false],
  [' , ', '', '', false],
  ['*', '', '', true],
  ['steam', 'Steam', 'game', true],
  ['steam', 'steamlink', 'game', false],
  ['mpv , CHROMIUM', CHROMIUM, 'film', true],
  ['/usr/lib/*', CHROMIUM, 'film', true],
  ['lib', CHROMIUM, 'film', false],
  ['fire*: playing VIDEO', 'firefox', 'Playing video', true],
  ['firefox:Playing', 'firefox', 'Playing video', false],
  ['*:call: *', 'chat', 'Call: Alex', true],
  ['mpv:film, vlc:music', 'mpv', 'music', false],
  ['a.c', 'abc', '', false],
  ['ab*ba', 'aba', '', false],
  ['*b*a*', 'ab', '', false],
])('the list "%s", for %s and "%s", gives %s', (list, who, why, expected) => {
  expect(isIgnored({ source: 'application', who, why }, list)).toBe(expected);
});

test('a pattern that would make a regular expression backtrack for ever gets an answer', () => {
  expect(isIgnored({ source: 'logind', who: 'a'.repeat(200), why: '' }, `${'*a'.repeat(100)}*b`)).toBe(false);
});
