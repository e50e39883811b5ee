// The bytecode that one start of the daemon saves for the next.
import { NAME } from '../../../src/common/product.ts';
import { expect, test, waitFor } from '../../bed/fixture.ts';
import { PRODUCT } from '../../bed/product.ts';

const SAVED = `~/.cache/${NAME}/bytecode`;

test('saved bytecode never outlasts its source, and a cut-off file does no harm', async ({ start }) => {
  const desktop = await start({ disposable: true });
  const { daemon } = desktop;
  const savedAgain = (before = '') =>
    waitFor(
      'the bytecode',
      () => desktop.user(`stat -c %i/%z ${SAVED}`),
      (now) => now !== before,
    );
  await daemon.start();
  const first = await savedAgain();

  // The length stays, which is all that V8 would compare.
  await desktop.root(`sed -i 's/Guarding session/Watching session/' ${PRODUCT}/dist/daemon.cjs`);
  await daemon.restart();
  expect(await daemon.log()).toContain('Watching session');
  await savedAgain(first);

  await desktop.user(`truncate -s 100K ${SAVED}`);
  await daemon.restart();
  await desktop.lock();
  await desktop.unlock();
});
