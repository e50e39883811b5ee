import { CONTROL } from '../adapters/control/interface.ts';
import { stepLabel } from '../adapters/control/status-rows.ts';
import { stepId } from '../config/step-names.ts';
import { readStatus, withDaemon } from './daemon-client.ts';

export function runStep(typed: string): Promise<void> {
  return withDaemon(async (bus): Promise<void> => {
    const { steps } = await readStatus(bus);
    const isTyped = (name: string): boolean => stepId(name) === stepId(typed);
    const known = steps.find(({ name }) => isTyped(name)) ?? steps.find((step) => isTyped(stepLabel(step)));
    await bus.call(CONTROL, 'RunStep', 's', [known?.name ?? typed]);
  });
}
