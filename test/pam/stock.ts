// The auth rules that distributions install, with the options that their own tools offer.
import type { Files } from './stacks.ts';

const file = (...rules: (string | false)[]): string =>
  rules.map((rule) => (rule ? `${rule.startsWith('@') ? '' : 'auth '}${rule}\n` : '')).join('');

/** What the lockers' own packages install. */
const LOCKERS: Files = {
  swaylock: file('include login'),
  gtklock: file('include login'),
  hyprlock: file('include login'),
  waylock: file('include system-auth'),
  other: file('required pam_warn.so', 'required pam_deny.so'),
};

/** pam-auth-update lets each of the primary modules jump over the rest and the denial. */
function debian(...primary: string[]): Files {
  return {
    ...LOCKERS,
    waylock: file('include common-auth'),
    other: file('@include common-auth'),
    login: file(
      'optional pam_faildelay.so delay=3000000',
      'requisite pam_nologin.so',
      '@include common-auth',
      'optional pam_group.so',
    ),
    'common-auth': file(
      ...primary.map((module, at) => `[success=${primary.length - at} default=ignore] ${module}`),
      'requisite pam_deny.so',
      'required pam_permit.so',
      'optional pam_ecryptfs.so unwrap',
      'optional pam_cap.so',
    ),
  };
}

/** An authselect profile with its features. */
function fedora(...features: string[]): Files {
  const has = (feature: string): boolean => features.includes(feature);
  const isRegular = has('sssd') && '[default=1 ignore=ignore success=ok] pam_usertype.so isregular';
  return {
    ...LOCKERS,
    login: file('substack system-auth', 'include postlogin'),
    postlogin: 'session optional pam_umask.so silent\n',
    'system-auth': file(
      'required pam_env.so',
      'required pam_faildelay.so delay=2000000',
      has('faillock') && 'required pam_faillock.so preauth silent',
      has('fingerprint') && 'sufficient pam_fprintd.so',
      has('u2f') && 'sufficient pam_u2f.so cue',
      has('u2f-2fa') && 'required pam_u2f.so cue nouserok',
      isRegular,
      has('sssd') && `[default=${has('smartcard') ? 2 : 1} ignore=ignore success=ok] pam_localuser.so`,
      has('smartcard') &&
        '[success=done authinfo_unavail=ignore user_unknown=ignore ignore=ignore default=die] pam_sss.so try_cert_auth',
      'sufficient pam_unix.so nullok',
      has('homed') && 'sufficient pam_systemd_home.so',
      isRegular,
      has('sssd') && 'sufficient pam_sss.so forward_pass',
      has('faillock') && 'required pam_faillock.so authfail',
      'optional pam_gnome_keyring.so only_if=login auto_start',
      'required pam_deny.so',
    ),
  };
}

const LOGIN_CHAIN: Files = {
  login: file('requisite pam_nologin.so', 'include system-local-login'),
  'system-local-login': file('include system-login'),
  'system-login': file('required pam_shells.so', 'requisite pam_nologin.so', 'include system-auth'),
};

function arch(...first: string[]): Files {
  return {
    ...LOCKERS,
    ...LOGIN_CHAIN,
    'system-auth': file(
      ...first,
      'required pam_faillock.so preauth',
      '[success=2 default=ignore] pam_systemd_home.so',
      '[success=1 default=bad] pam_unix.so try_first_pass nullok',
      '[default=die] pam_faillock.so authfail',
      'optional pam_permit.so',
      'required pam_env.so',
      'required pam_faillock.so authsucc',
    ).replace(/^(?=.*systemd_home)/m, '-'),
  };
}

function gentoo(...rules: string[]): Files {
  return { ...LOCKERS, ...LOGIN_CHAIN, 'system-auth': file('required pam_env.so', ...rules) };
}

function openSuse(...first: string[]): Files {
  return {
    ...LOCKERS,
    waylock: file('include common-auth'),
    login: file('requisite pam_nologin.so', 'include common-auth', 'include postlogin-auth'),
    'postlogin-auth': '# Nothing is configured.\n',
    'common-auth': file(
      'required pam_env.so',
      ...first,
      'optional pam_gnome_keyring.so',
      'required pam_unix.so try_first_pass',
    ),
  };
}

/** Each service is written out, with its modules' full paths and a comment on every line. */
function nixos(...first: string[]): Files {
  const stored = (...rules: string[]): string =>
    file(...rules).replace(/(pam_\w+)\.so.*/g, '/nix/store/0a1b-$1/lib/security/$& # $1 (order 11600)');
  const last = ['sufficient pam_unix.so likeauth try_first_pass', 'required pam_deny.so'];
  const locker = stored(...first, ...last);
  const keyring = ['optional pam_unix.so likeauth nullok', 'optional pam_gnome_keyring.so'];
  const login = stored(...first, ...keyring, ...last);
  return { ...LOCKERS, swaylock: locker, gtklock: locker, hyprlock: locker, waylock: locker, login };
}

const ALPINE: Files = {
  ...LOCKERS,
  swaylock: file('include base-auth'),
  waylock: file('include base-auth'),
  login: file('include base-auth'),
  'base-auth': file(
    'required pam_unix.so nullok',
    'required pam_nologin.so',
    'required pam_env.so',
    'optional pam_gnome_keyring.so',
    'optional pam_kwallet5.so',
  ),
};

const UNIX = 'pam_unix.so nullok try_first_pass';
const READER = 'sufficient pam_fprintd.so';

export const STOCK: Record<string, Files> = {
  Debian: debian(UNIX),
  'Debian with a reader': debian('pam_fprintd.so max-tries=1 timeout=10', UNIX),
  Ubuntu: debian(UNIX, 'pam_sss.so use_first_pass'),
  'Ubuntu with a reader': debian('pam_fprintd.so max-tries=1 timeout=10', UNIX, 'pam_sss.so use_first_pass'),
  Fedora: fedora(),
  'Fedora with faillock': fedora('faillock'),
  'Fedora with a reader': fedora('fingerprint'),
  'Fedora with faillock and a reader': fedora('faillock', 'fingerprint'),
  'Fedora with sssd': fedora('sssd'),
  'Fedora with sssd, faillock and a reader': fedora('sssd', 'faillock', 'fingerprint'),
  'Fedora with sssd, faillock, homed, a smart card and a reader': fedora(
    'sssd',
    'faillock',
    'homed',
    'smartcard',
    'fingerprint',
  ),
  'Fedora with a key': fedora('u2f'),
  'Fedora with faillock and a key as second factor': fedora('faillock', 'u2f-2fa'),
  'Arch with faillock': arch(),
  'Arch with faillock and a reader': arch(READER),
  'Gentoo with faillock': gentoo(
    'requisite pam_faillock.so preauth',
    '[success=1 new_authtok_reqd=1 ignore=ignore default=bad] pam_unix.so nullok try_first_pass',
    '[default=die] pam_faillock.so authfail',
    'optional pam_cap.so',
  ),
  'Gentoo with faillock and homed': gentoo(
    'requisite pam_faillock.so preauth',
    '[success=2 default=ignore] pam_systemd_home.so',
    '[success=1 new_authtok_reqd=1 ignore=ignore default=bad] pam_unix.so nullok try_first_pass',
    '[default=die] pam_faillock.so authfail',
  ),
  openSUSE: openSuse(),
  'openSUSE with a reader': openSuse(READER),
  NixOS: nixos(),
  'NixOS with a reader': nixos(READER),
  Alpine: ALPINE,
};
