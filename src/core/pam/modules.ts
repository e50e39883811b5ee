// What is known about PAM's auth modules. Any other module is taken to check identity without a question.
import type { Result, Rule } from './stack.ts';

const modules = (names: string): Set<string> => new Set(names.split(' ').map((name) => `pam_${name}`));

/** These prove nothing, and give the same answer to the owner of a running session on any ordinary day. */
const ALWAYS: [Result, Set<string>][] = [
  ['success', modules('permit shells securetty echo cap gnome_keyring kwallet kwallet5 gnupg fscrypt mount')],
  ['ignore', modules('nologin env faildelay group warn sepermit selinux_permit')],
  ['auth_err', modules('deny rootok')],
];
/** These test the account or the machine, and mostly decide which other rules apply. */
const CONDITIONS = modules('succeed_if localuser usertype listfile wheel access');
const COUNTERS = modules('faillock tally tally2');
/** The first of these asks for the password, and the others take it from PAM. */
const PASSWORDS = modules('unix unix2 tcb systemd_home sss ldap krb5 winbind himmelblau userdb pwdfile');
/** These ask for a code or a PIN of their own. */
const CODES = modules('google_authenticator oath otpw yubico pkcs11 p11 poldi');
/** These never ask, and have no effect that an idle lock screen should not have. */
const SILENT = modules(
  'permit deny cap env faildelay faillock group nologin rootok securetty selinux_permit sepermit shells warn',
);
/** These do not change what a module accepts from an owner who has set it up. */
const NEUTRAL_ARG =
  /^(debug|audit|quiet\w*|nodelay|likeauth|nullok\w*|nouserok|\w+_pass|cue|\w*prompt=.*|echo\w*|timeout=.*|max.tries=.*)$/;

export function fixedResult({ module, args }: Rule): Result | undefined {
  if (COUNTERS.has(module)) return args.includes('authfail') ? 'ignore' : 'success';
  if (module === 'pam_nologin' && args.includes('successok')) return 'success';
  return ALWAYS.find(([, names]) => names.has(module))?.[0];
}

export const isCondition = ({ module }: Rule): boolean => CONDITIONS.has(module);

export const mayRunUnattended = (rule: Rule): boolean => SILENT.has(rule.module) || isCondition(rule);

/** The rule checks the user's identity. */
export const isCheck = (rule: Rule): boolean => !rule.broken && !fixedResult(rule) && !isCondition(rule);

export const countsFailures = ({ module, args, broken }: Rule): boolean =>
  !broken && COUNTERS.has(module) && !args.includes('preauth') && !args.includes('authsucc');

/** Rules with the same test give the same result in any service. */
export const testOf = ({ module, args }: Rule): string =>
  [module, ...args.filter((arg) => !NEUTRAL_ARG.test(arg))].join(' ');

export function questionOf({ module, args }: Rule): 'password' | 'code' | null {
  if (PASSWORDS.has(module)) return 'password';
  if (module === 'pam_u2f')
    return args.some((arg) => /^(pinverification=1|manual|interactive)$/.test(arg)) ? 'code' : null;
  return CODES.has(module) && !args.includes('mode=challenge-response') ? 'code' : null;
}

/** When asked first, such a module takes the password and its code in one answer, and passes the password on. */
export function forwardsPassword({ module, args }: Rule): boolean {
  if (module === 'pam_oath') return args.some((arg) => arg.startsWith('digits='));
  return module === 'pam_yubico' || args.includes('forward_pass');
}
