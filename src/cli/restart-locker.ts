import { CONTROL } from '../adapters/control/interface.ts';
import { withDaemon } from './daemon-client.ts';

export async function restartLocker({ backend = '' }: { backend?: string }): Promise<void> {
  await withDaemon((bus) => bus.call(CONTROL, 'RestartLocker', 's', [backend]));
  console.log('The locker is being replaced. The screen stays locked.');
}
