// Logs in to Hyprland as docs/setup.md says to.
import type { Desktop } from '../../bed/desktop.ts';
import { HOME } from '../../bed/machine.ts';
import { expect } from '../../bed/vm-fixture.ts';
import { type Dialect, hyprlandConfigFile, loginToHyprland } from '../../bed/vm-hyprland.ts';
import { vmOf } from '../../bed/vm-owner.ts';
import { doctor } from '../../desktop/support/doctor.ts';
import { exampleIn } from '../../desktop/support/manual.ts';
import { Onlooker, SETTINGS } from './onlooker.ts';

export const documentedLines = (dialect: Dialect) => exampleIn('setup.md', `hyprland.${dialect}`);

export async function installBeforeLogin(desktop: Desktop, settings = SETTINGS): Promise<void> {
  await desktop.daemon.configure(settings);
  await desktop.root('systemctl start user@1000');
  await desktop.user('screenlockctl install --no-wayfire', { as: 'ssh' });
  await desktop.root('systemctl stop user@1000');
}

/** Nothing but Hyprland's socket starts the service. The documented key must lock. */
export async function loginAsDocumented(desktop: Desktop, dialect: Dialect): Promise<Onlooker> {
  await installBeforeLogin(desktop);
  await loginToHyprland(desktop, dialect, {
    graphicalSession: false,
    compositorConfig: documentedLines(dialect),
  });
  await desktop.daemon.ready();
  const onlooker = await Onlooker.arrive(desktop);

  const file = `${HOME}/${hyprlandConfigFile(dialect)}`;
  const { findings } = await doctor(desktop);
  const fine = findings.filter(({ level }) => level === 'ok').map(({ message }) => message);
  for (const words of ["Hyprland's socket answers", `Hyprland reads ${file}`, '.path starts the service'])
    expect(fine, JSON.stringify(findings)).toContainEqual(expect.stringContaining(words));

  await vmOf(desktop).press('meta_l+esc');
  await onlooker.waitForPrompt();
  await onlooker.unlock();
  return onlooker;
}
