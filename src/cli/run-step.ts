import { CONTROL } from '../adapters/control/interface.ts';
import { stepId } from '../config/step-names.ts';
import type { StepStatus } from '../core/status.ts';
import { RESTART_COMMAND, readStatus, withDaemon } from './daemon-client.ts';

export function runStep(typed: string): Promise<void> {
  return withDaemon(async (bus): Promise<void> => {
    const { steps } = await readStatus(bus);
    if (!steps) {
      throw new Error(
        `the running daemon is too old to have steps. Run \`${RESTART_COMMAND}\`; it never unlocks.`,
      );
    }
    const known = steps.find(({ name }: StepStatus): boolean => stepId(name) === stepId(typed));
    await bus.call(CONTROL, 'RunStep', 's', [known?.name ?? typed]);
  });
}
