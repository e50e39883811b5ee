// `doctor --try`: does each locker get as far as asking for the lock?
import { buildAdvice, partProblem } from '../../adapters/native/build.ts';
import { shellWord } from '../../common/text.ts';
import { because, explained } from '../../core/problems/explained.ts';
import { NO_PROMPT } from '../../core/problems/troubles.ts';
import { exitOf } from '../../lockers/keeper/endings.ts';
import { runTrial, TRIAL_LIMIT_MS, type TrialResult } from '../../lockers/trial.ts';
import type { Facts } from './facts.ts';
import { type Finding, failure, ok, type Trial, warning } from './finding.ts';
import { type Planned, planTrials } from './trial-plan.ts';

const CHECK = 'try';

function judge(label: string, argv: string[], result: TrialResult, configFile: string): Finding {
  if (result.outcome === 'asked') return ok(CHECK, `${label} asked for the lock after ${result.ms} ms`);
  if (result.outcome === 'skipped')
    return warning(CHECK, `${label} could not be tried: ${result.why}`, { fix: 'Run the doctor again.' });
  const what =
    result.outcome === 'hung'
      ? `${label} did not ask for the lock within ${TRIAL_LIMIT_MS / 1000} s`
      : `${exitOf(label, result.status, false).how} before it asked for the lock`;
  const fix = `Correct its own config, or its arguments in ${configFile}. It was started as: ${argv.map(shellWord).join(' ')}`;
  return warning(CHECK, because('A locker would fail', explained(what, result.output)), { fix });
}

async function carryOut(planned: Planned, socket: string, { lockerEnv, config }: Facts): Promise<Finding> {
  const { locker, label } = planned;
  if ('whyNot' in planned) {
    const trial: Trial = { locker, outcome: 'skipped', start_ms: null };
    return { ...ok(CHECK, `${label} was not tried: ${planned.whyNot}`), trial };
  }
  const result = await runTrial(planned.command, socket, lockerEnv);
  const trial = { locker, outcome: result.outcome, start_ms: result.outcome === 'asked' ? result.ms : null };
  return { ...judge(label, planned.command.argv, result, config.file), trial };
}

export async function tryLockers(facts: Facts): Promise<Finding[]> {
  const { compositor, traits } = facts;
  const problem = partProblem('screenlock-witness') ?? partProblem('screenlock-trial');
  if (problem) return [warning(CHECK, because('No locker was tried', problem), { fix: buildAdvice() })];
  if (!compositor || !traits) {
    const fix = 'Run `screenlockctl doctor --try` again inside the desktop.';
    return [warning(CHECK, 'No locker was tried: no compositor answers', { fix })];
  }
  const findings: Finding[] = [];
  // One at a time, so that each has the machine to itself while it is timed.
  for (const planned of planTrials(facts, traits.allowsWitness))
    findings.push(await carryOut(planned, compositor.socket, facts));
  const isBroken = ({ trial }: Finding): boolean => trial?.outcome === 'failed' || trial?.outcome === 'hung';
  if (findings.length === 0 || !findings.every(isBroken)) return findings;
  const message = `${NO_PROMPT}: no locker starts`;
  return [...findings, failure(CHECK, message, { fix: 'Repair one of the lockers that failed.' })];
}
