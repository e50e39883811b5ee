import { CONTROL } from '../adapters/control/interface.ts';
import { stepId } from '../config/step-names.ts';
import type { StepStatus } from '../core/status.ts';
import { readStatus, withDaemon } from './daemon-client.ts';

export function runStep(typed: string): Promise<void> {
  return withDaemon(async (bus): Promise<void> => {
    const { steps } = await readStatus(bus);
    const known = steps.find(({ name }: StepStatus): boolean => stepId(name) === stepId(typed));
    await bus.call(CONTROL, 'RunStep', 's', [known?.name ?? typed]);
  });
}
