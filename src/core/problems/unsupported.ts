// What cannot work on this compositor. The log and the doctor both take their messages from here.
import { type Step, stepsOf } from '../idle/steps.ts';
import { DEFAULT_LOCK_KEY, type Settings } from '../settings.ts';

export interface Abilities {
  name: string;
  locks: boolean;
  /** The version of ext-idle-notify, or 0. */
  idleVersion: number;
  /** Outputs can be switched off, by wlr-output-power-management or by the compositor's own IPC. */
  switchesOutputs: boolean;
  /** A protocol that dimming needs and the compositor lacks. */
  lacksForDim: string | null;
  /** The compositor is known to refuse every locker while its session is in the background. */
  refusesWhileInactive: boolean;
  /** Only Wayfire can be given the `lock` key, and has the session lock as a plugin. */
  isWayfire: boolean;
}

export type UnsupportedFeature = {
  topic: 'compositor' | 'dim' | 'screen-off' | 'inhibitors' | 'inactive' | 'key';
  message: string;
} & (
  | { weight: 'failure' | 'warning'; fix: string }
  /** The setting does what it can, and only another compositor would do more. */
  | { weight: 'note' }
);

type Rule = (abilities: Abilities, settings: Settings) => UnsupportedFeature | false;

const namesOf = (steps: Step[]): string => steps.map(({ name }) => name).join(', ');

const sessionLock: Rule = ({ name, locks, isWayfire }) =>
  !locks && {
    topic: 'compositor',
    weight: 'failure',
    message: `Nothing can lock the screen: ${name} does not offer ext-session-lock-v1`,
    fix: isWayfire
      ? 'Run screenlockctl install --wayfire, or add session-lock to `plugins` under [core] in wayfire.ini.'
      : 'Use a compositor that has it, such as sway 1.8 or later, labwc, niri, Hyprland or river.',
  };

const idleness: Rule = ({ name, idleVersion }) =>
  idleVersion === 0 && {
    topic: 'compositor',
    weight: 'warning',
    message: `Idleness neither locks nor runs a step: ${name} does not offer ext-idle-notify-v1`,
    fix: 'Upgrade the compositor. Requests and sleep still lock.',
  };

const screenOff: Rule = ({ name, switchesOutputs }, settings) => {
  const steps = stepsOf(settings).filter(({ action }) => action === 'screen-off');
  return (
    !switchesOutputs &&
    steps.length > 0 && {
      topic: 'screen-off',
      weight: 'warning',
      message: `The screen stays on (${namesOf(steps)}): ${name} does not offer wlr-output-power-management`,
      fix: "Use a step whose command and resume switch the outputs with the compositor's own tool.",
    }
  );
};

const dimming: Rule = ({ name, lacksForDim }, settings) => {
  if (lacksForDim === null) return false;
  const cause = `${name} does not offer ${lacksForDim}`;
  const steps = stepsOf(settings).filter(({ action }) => action === 'dim');
  if (steps.length > 0) {
    const fix = 'Use a step whose command and resume set the backlight, or remove the step.';
    return {
      topic: 'dim',
      weight: 'warning',
      message: `The screen will not dim (${namesOf(steps)}): ${cause}`,
      fix,
    };
  }
  const message = `idle_warning only notifies, and does not dim: ${cause}`;
  return settings.idle_warning > 0 && { topic: 'dim', weight: 'note', message };
};

const windowInhibitors: Rule = ({ name, idleVersion }, settings) => {
  const uninhibitable = stepsOf(settings).filter(
    (step) => step.inhibitors === 'none' && (step.timeout > 0 || step.timeout_on_battery > 0),
  );
  const keys = [
    ...(settings.inhibit_limit > 0 ? ['inhibit_limit'] : []),
    ...(uninhibitable.length > 0 ? [`inhibitors = none (${namesOf(uninhibitable)})`] : []),
  ].join(' and ');
  return (
    idleVersion === 1 &&
    keys !== '' && {
      topic: 'inhibitors',
      weight: 'note',
      message: `${keys} cannot override a window's Wayland inhibitor while unlocked: ${name} has version 1 of ext-idle-notify`,
    }
  );
};

const inactiveSession: Rule = ({ name, refusesWhileInactive }, { lock_on_inactive }) =>
  refusesWhileInactive &&
  lock_on_inactive && {
    topic: 'inactive',
    weight: 'note',
    message: `lock_on_inactive locks only once you are back: ${name} cannot lock an inactive session`,
  };

const lockKey: Rule = ({ name, isWayfire }, { lock }) =>
  !isWayfire &&
  ![DEFAULT_LOCK_KEY, 'none', 'disabled'].includes(lock) && {
    topic: 'key',
    weight: 'warning',
    message: `The lock key does nothing: lock = ${lock} binds no key, since ${name} is not Wayfire`,
    fix: "Remove that setting, and bind `loginctl lock-session` in the compositor's config.",
  };

const RULES = [sessionLock, idleness, dimming, screenOff, windowInhibitors, inactiveSession, lockKey];

export function unsupportedFeatures(abilities: Abilities, settings: Settings): UnsupportedFeature[] {
  return RULES.flatMap((rule) => rule(abilities, settings) || []);
}
