// Which backends a lock uses. By default each needs every PAM factor of the owner's locker, and can let the owner in.

import {
  demandsTheImpossible,
  factorsLacking,
  letsAnybodyIn,
  unanswered,
  whyNobodyGetsIn,
} from '../pam/factors.ts';
import type { Stack } from '../pam/stack.ts';
import type { Backend, Locker, Settings } from '../settings.ts';
import { isOlder, LOCKER_TABLE, type Version } from './locker-table.ts';

export const NO_LOCKER = 'No usable locker was found. Install swaylock, or gtklock 4.0 or later.';

export interface Pam {
  service: string;
  /** The service's file, or null if it has none. */
  file: string | null;
  /** What is wrong with that file or with the files that it includes. */
  fault: string | null;
  auth: Stack;
  /** Return alone counts as a failed login, and starts no reader. */
  countsEmpty: boolean;
}

/** What this machine has of one locker. */
export interface Installed {
  locker: Locker;
  path: string | null;
  /** The PAM services that the locker may use, the preferred one first. */
  pam: Pam[];
  /** The locker's service without `backend_args`, if those lead to another. */
  plainPam?: Pam[];
  /** For the built-in prompt: the services that a greeter or `backend_command` probably uses. */
  presumedPam?: Pam[];
  /** Null when it is unknown or does not matter. */
  version: Version | null;
  hasUserConfig: boolean;
  /** The locker does not start without a config file, and has none. */
  lacksConfig?: boolean;
}

/** Why a locker is not used. */
export interface Flaw {
  kind: 'missing' | 'old' | 'no-service' | 'fault' | 'question' | 'no-config' | 'return' | 'factor';
  why: string;
}

/** Whether the first backend is started with `backend_command` and `backend_args`, without them, or both in turn. */
export type Form = 'customised' | 'plain' | 'both';

export interface Choice {
  /** The backend that `backend_command` and `backend_args` are for. */
  chosen: Backend | null;
  /** The chosen backend, then its fallbacks. */
  backends: Backend[];
  form: Form;
  /** The service that the built-in prompt takes in place of its own. */
  lent: Pam | null;
  passedOver: Partial<Record<Locker, Flaw>>;
  /** Why the owner does not get the locker or the check that they would expect. */
  doubt: { subject: Backend; message: string } | null;
  /** A warning if no service has the factors of all the others, or if the owner's service lets nobody in. */
  conflict: string | null;
  warnings: string[];
}

type Preferences = Pick<
  Settings,
  'backend' | 'fallback' | 'backend_command' | 'backend_args' | 'backend_args_idle'
>;

const OWN_KEYS = ['backend_command', 'backend_args', 'backend_args_idle'] as const;

/** The locker would lock, and then keep the owner out. */
export const locksOut = (flaw: Flaw | null): flaw is Flaw =>
  flaw !== null && ['no-service', 'fault', 'question'].includes(flaw.kind);

export const isSound = ({ file, fault }: Pam): boolean => file !== null && fault === null;
const works = (pam: Pam): boolean => isSound(pam) && letsAnybodyIn(pam.auth);

/**
 * The service needs a factor that nobody can give. Any other would be weaker, so the screen stays locked behind the
 * built-in prompt, which says how to recover.
 */
export const isShut = (pam: Pam): boolean => isSound(pam) && demandsTheImpossible(pam.auth);

/** The PAM service that the locker uses, if any. */
export function pamOf({ pam }: Installed): Pam | undefined {
  return pam.find(isSound) ?? pam.at(-1);
}

export function withPamLent(installed: Installed[], lent: Pam | null): Installed[] {
  return installed.map((each) => {
    if (each.locker !== 'builtin' || !lent) return each;
    return { ...each, pam: [lent, ...each.pam.filter(({ service }) => service !== lent.service)] };
  });
}

/**
 * The flaw of a locker that cannot answer PAM's second question. `isWary`: count it even if the question only may
 * come, or the locker's version is unknown.
 */
function questionFlaw({ locker, version }: Installed, { auth }: Pam, isWary: boolean): Flaw | null {
  const { answering = 'each', asksEachSince } = LOCKER_TABLE[locker];
  const asksEach = asksEachSince && (version ? !isOlder(version, asksEachSince) : !isWary);
  const question = asksEach ? null : unanswered(auth, answering);
  if (!question || !(question.isCertain || isWary)) return null;
  return {
    kind: 'question',
    why: `${locker} cannot take both a password and the code for ${question.module}`,
  };
}

/** Why the locker is known not to work. */
export function flawOf(installed: Installed): Flaw | null {
  const { locker, path, version } = installed;
  const pam = pamOf(installed);
  const { oldest } = LOCKER_TABLE[locker];
  if (path === null) return { kind: 'missing', why: `${locker} is not installed` };
  if (pam?.file === null) {
    const why = `${locker} has no /etc/pam.d/${pam.service}, so other rules would check the password`;
    return { kind: 'no-service', why };
  }
  // The built-in prompt shows the way back in when PAM refuses everything.
  const refusal = pam && locker !== 'builtin' && !works(pam) ? whyNobodyGetsIn(pam.auth, pam.file) : null;
  const fault = pam?.fault ?? refusal;
  if (fault) return { kind: 'fault', why: `${locker} may reject every password: ${fault}` };
  const question = pam && questionFlaw(installed, pam, false);
  if (question || !oldest || !isOlder(version, oldest)) return question ?? null;
  const why = `${locker} ${version?.slice(0, 2).join('.')} is too old; it takes ${oldest.join('.')} or later`;
  return { kind: 'old', why };
}

/** Words for the factors that `pam` lacks and one of `others` requires, or null. */
function lackOf(pam: Pam, others: Pam[], isStrict: boolean = false): string | null {
  for (const { auth, file } of others) {
    const modules = factorsLacking(pam.auth, auth, isStrict);
    if (modules.length > 0) return `without ${modules.join(' and ')}, which ${file} asks for`;
  }
  return null;
}

export function returnFlaw(installed: Installed): Flaw | null {
  const { locker } = installed;
  const { ignoreEmpty } = LOCKER_TABLE[locker];
  if (locker === 'builtin' || ignoreEmpty || !pamOf(installed)?.countsEmpty) return null;
  return { kind: 'return', why: `${locker} makes PAM count each press of Return as a failed login` };
}

/** Why `auto` does not take a locker that the owner could still name. */
function riskOf(installed: Installed, demanding: Pam[], settings: Preferences): Flaw | null {
  const { locker, lacksConfig } = installed;
  const pam = pamOf(installed);
  if (lacksConfig && settings.backend_command === '')
    return { kind: 'no-config', why: `${locker} has no config file` };
  if (!pam || locker === 'builtin') return null;
  const lack = lackOf(pam, demanding);
  if (lack) return { kind: 'factor', why: `${locker} would unlock ${lack}` };
  // Whoever has a script for the locker has chosen it.
  return (
    questionFlaw(installed, pam, true) ?? (settings.backend_command === '' ? returnFlaw(installed) : null)
  );
}

/** Says which settings are lost on the built-in prompt. */
export function whatIsIgnored(chosen: Backend | null, settings: Preferences): string | null {
  const keys = chosen === 'builtin' ? OWN_KEYS.filter((key) => settings[key] !== '') : [];
  return keys.length > 0 ? `The built-in prompt ignores ${keys.join(' and ')}` : null;
}

/** The working services of the installed lockers. `login`, the prompt's last resort, is no locker's. */
function servicesOf(ranked: Installed[]): Pam[] {
  return ranked.flatMap(({ path, pam }) => (path === null ? [] : pam.slice(0, 1))).filter(works);
}

/** The owner's service if it has every factor, or else the one that lets the fewest in. */
function strongest(own: Pam | undefined, others: Pam[]): Pam | undefined {
  const all = own ? [own, ...others] : others;
  const complete = all.filter((pam) => lackOf(pam, all) === null);
  if (own && complete.includes(own)) return own;
  const keepsOwn = (pam: Pam): boolean => lackOf(pam, own ? [own] : all, true) === null;
  return complete.find(keepsOwn) ?? complete[0];
}

/** What `backend` leads to. */
interface Selection {
  chosen: Backend | null;
  /** The locker that the owner would expect, whether or not it is chosen. */
  expected: Installed | undefined;
  passedOver: Choice['passedOver'];
}

function pickAuto(ranked: Installed[], settings: Preferences): Selection {
  const present = ranked.filter(({ path }) => path !== null);
  // No known locker is installed, so `backend_command` must bring its own.
  if (settings.backend_command !== '' && present.every(({ locker }) => locker === 'builtin'))
    return { chosen: 'custom', expected: undefined, passedOver: {} };
  const services = servicesOf(ranked);
  const demanding = strongest(undefined, services) ? services : [];
  const passedOver: Choice['passedOver'] = {};
  for (const each of present) {
    const flaw = each.locker === 'builtin' ? null : (flawOf(each) ?? riskOf(each, demanding, settings));
    if (flaw) passedOver[each.locker] = flaw;
  }
  const expected = present.find(
    ({ locker }) => !['old', 'no-config'].includes(passedOver[locker]?.kind ?? ''),
  );
  // Where the services ask for different things, the next locker would drop a factor of the expected one.
  const own = expected ? servicesOf([expected]) : [];
  // Nor may it add a way in, such as a finger, unless the expected one is left for lack of a factor.
  const isStrict = own.every((pam) => lackOf(pam, demanding) === null);
  const keepsFactors = ({ locker, pam: [pam] }: Installed): boolean =>
    locker === 'builtin' || (!expected?.pam.some(isShut) && (!pam || lackOf(pam, own, isStrict) === null));
  const chosen = present.find((each) => !passedOver[each.locker] && keepsFactors(each))?.locker ?? null;
  return { chosen, expected, passedOver };
}

/** A named locker that is missing or old is tried all the same, since it may be installed at any moment. */
function pickNamed(ranked: Installed[], backend: Backend, { backend_command }: Preferences): Selection {
  const expected = ranked.find(({ locker }) => locker === backend);
  const flaw = expected && backend !== 'builtin' ? flawOf(expected) : null;
  if (locksOut(flaw)) return { chosen: null, expected, passedOver: { [backend]: flaw } };
  return {
    chosen: backend === 'custom' && backend_command === '' ? null : backend,
    expected,
    passedOver: {},
  };
}

/** The prompt takes the service of the owner's locker. Where that is unknown, it takes one with every factor. */
function lending(
  ranked: Installed[],
  { chosen, expected }: Selection,
  { backend, backend_command }: Preferences,
): Pick<Choice, 'lent' | 'conflict'> {
  if (backend === 'builtin') return { lent: null, conflict: null };
  const prompt = ranked.find(({ locker }) => locker === 'builtin');
  const owners = ranked.find(({ locker }) => locker === chosen && locker !== 'builtin') ?? expected;
  const [theirs] = owners?.locker === 'builtin' ? [] : (owners?.pam ?? []);
  if (theirs && isShut(theirs))
    return {
      lent: theirs,
      conflict: `No password will unlock the screen: ${whyNobodyGetsIn(theirs.auth, theirs.file)}`,
    };
  const own = theirs && works(theirs) ? theirs : undefined;
  if (own && backend !== 'auto' && backend_command === '') return { lent: own, conflict: null };
  // Desktop shells use the PAM service `login`.
  const presumed = [...(prompt?.presumedPam ?? []), ...(chosen === 'custom' ? (prompt?.pam ?? []) : [])];
  const others = [...servicesOf(ranked), ...presumed.filter(works)];
  const best = strongest(own, others);
  const lent = best ?? own ?? others[0] ?? null;
  const lack = lent && !best && lackOf(lent, others);
  return { lent, conflict: lack ? `The screen unlocks ${lack}: no PAM service has every factor` : null };
}

function formOf(chosen: Installed | undefined, lent: Pam | null): Form {
  const [plain] = chosen?.plainPam ?? chosen?.pam ?? [];
  if (!lent || !plain || plain === lent) return 'both';
  return works(plain) && lackOf(plain, [lent], true) === null ? 'both' : 'customised';
}

function doubtAboutNamed(named: Installed | undefined, settings: Preferences): string | null {
  if (!named || settings.backend === 'auto') return null;
  // backend_command may lead to a copy outside PATH.
  const command = named.locker === 'builtin' ? '' : settings.backend_command;
  return flawOf({ ...named, path: command || named.path })?.why ?? null;
}

export const MAY_NOT_WORK = 'Your locker may not work';

/** The consequence of a locker that is not used. */
export function insteadText(backend: Backend | undefined): string {
  return `${backend === 'builtin' ? 'The built-in prompt' : (backend ?? 'The shield')} locks instead`;
}

/** `found` is in the order that `auto` prefers. */
export function chooseBackends(found: Installed[], settings: Preferences): Choice {
  const { backend, fallback } = settings;
  const sorted = found.toSorted((a, b) => Number(b.hasUserConfig) - Number(a.hasUserConfig));
  const pick = backend === 'auto' ? pickAuto(sorted, settings) : pickNamed(sorted, backend, settings);
  const { lent, conflict } = lending(sorted, pick, settings);
  const ranked = withPamLent(sorted, lent);
  const installedAs = (name: string | null | undefined): Installed | undefined =>
    ranked.find(({ locker }) => locker === name);
  const passedOver = { ...pick.passedOver };
  const usable = (names: string[]): Locker[] =>
    names.flatMap((name) => {
      const each = installedAs(name);
      const flaw = each && flawOf(each);
      if (each && flaw && name !== backend) passedOver[each.locker] = flaw;
      return each && !flaw ? each.locker : [];
    });

  const chosen =
    backend === 'auto' && pick.chosen === 'builtin' ? (usable(['builtin'])[0] ?? null) : pick.chosen;
  // Another program has another PAM service, which may ask for less.
  const fallbacks = usable(fallback === 'auto' ? ['builtin'] : fallback.split(','));
  const expected = installedAs(pick.expected?.locker);
  const flaw = expected && pick.passedOver[expected.locker];
  const wanted = [...(chosen ? [chosen] : []), ...fallbacks];
  // `fallback = none` is about a locker that fails. It must not leave the owner with no prompt at all.
  const backends = [...new Set(wanted.length === 0 && flaw ? usable(['builtin']) : wanted)];

  const doubt = doubtAboutNamed(expected, settings);
  const message = flaw ? `${insteadText(backends[0])}: ${flaw.why}` : doubt && `${MAY_NOT_WORK}: ${doubt}`;
  const warnings = [
    backend === 'custom' && !chosen ? 'backend = custom needs a backend_command' : null,
    flaw ? null : doubt,
    conflict,
    whatIsIgnored(chosen, settings),
    ...Object.entries(passedOver).map(
      ([name, { kind, why }]) =>
        kind !== 'no-config' && !backends.some((used) => used === name) && `Passing over a locker: ${why}`,
    ),
  ];
  return {
    chosen,
    backends,
    form: chosen ? formOf(chosen === 'builtin' ? undefined : installedAs(chosen), lent) : 'plain',
    lent,
    passedOver,
    doubt: expected && message ? { subject: expected.locker, message } : null,
    conflict,
    warnings: warnings.flatMap((warning) => warning || []),
  };
}
