import { refuseSudo } from '../install/user-manager.ts';
import { wayfireFindings } from '../wayfire/plugin.ts';
import { checkTarget } from './autostart.ts';
import { checkCompositorConfig } from './compositor-config.ts';
import { checkGrace, checkSettings } from './config.ts';
import { checkCompositor, checkSession, checkUnsupported } from './desktop.ts';
import { checkEnvironment, checkWayfireVariable } from './environment.ts';
import { type Facts, gatherFacts } from './facts.ts';
import type { Finding } from './finding.ts';
import { checkHyprland } from './hyprland.ts';
import { checkLockers } from './lockers.ts';
import { checkProblems } from './problems.ts';
import { printFindings, wouldFail } from './report.ts';
import { checkRivals } from './rivals.ts';
import { checkRiver } from './river.ts';
import { checkDaemon, checkNative, checkUnit } from './service.ts';
import { checkShells } from './shells.ts';
import { checkSleep } from './sleep.ts';
import { tryLockers } from './trials.ts';

function checkWayfire({ compositor, env }: Facts): Finding[] {
  // Over SSH, only the service knows which file Wayfire reads.
  return wayfireFindings({ env: { ...env, ...process.env }, compositor: compositor?.name ?? null });
}

/** Causes come before their effects, so that the first fix is the one to try first. */
const CHECKS: ((facts: Facts) => Finding[])[] = [
  checkNative,
  checkSession,
  checkRiver,
  checkCompositor,
  checkUnsupported,
  checkWayfire,
  checkHyprland,
  checkSettings,
  checkLockers,
  checkGrace,
  checkRivals,
  checkCompositorConfig,
  checkShells,
  checkUnit,
  checkTarget,
  checkEnvironment,
  checkWayfireVariable,
  checkDaemon,
  checkSleep,
];

/** The checks for a desktop with a lock screen of its own, where the service does not run. */
const CHECKS_IF_EXEMPT = [checkNative, checkSettings, checkUnit, checkTarget, checkDaemon];

/** Prints the findings, `more` among them, and returns the exit code. */
export function diagnose(
  facts: Facts,
  { json = false, all = false, more = [] }: { json?: boolean; all?: boolean; more?: Finding[] },
): number {
  const checked = (facts.compositor?.exemption ? CHECKS_IF_EXEMPT : CHECKS).flatMap((check) => check(facts));
  const findings = [...checked, ...checkProblems(facts, checked), ...more];
  if (json) console.log(JSON.stringify({ ok: !wouldFail(findings), findings }, null, 2));
  else printFindings(findings, all);
  return wouldFail(findings) ? 1 : 0;
}

export async function doctor(options: { json?: boolean; all?: boolean; try?: boolean }): Promise<number> {
  refuseSudo();
  const facts = await gatherFacts();
  return diagnose(facts, { ...options, more: options.try ? await tryLockers(facts) : [] });
}
