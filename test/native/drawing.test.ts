// PAM's messages and a locker's last words can be any bytes, and an output can have any size.
import { spawnSync } from 'node:child_process';
import { expect, test } from 'vitest';
import { compile } from './build.ts';

const SOURCES = [
  'lock-client/font',
  'lock-client/text',
  'prompt/brush',
  'prompt/lettering',
  'prompt/page',
].flatMap((name) => [`native/${name}.cpp`, `native/${name}.h`]);

test('any text is drawn within any canvas', { timeout: 300_000 }, async () => {
  const program = await compile('drawing', ['c++'], ['test/native/drawing', ...SOURCES]);
  expect(spawnSync(program, ['1', '300'], { encoding: 'utf8' })).toMatchObject({ status: 0, stderr: '' });
});
