// The commands that are known. Each pattern takes a command without its quotes and its program's folder.

import { PROGRAMS } from '../../core/choice/locker-table.ts';
import { SLEEP_ACTIONS, type SleepAction } from '../../core/settings.ts';

export const KNOWN_LOCKERS = PROGRAMS;
const LOCKER = `(${KNOWN_LOCKERS.join('|')})`;
const OWN_USER = String.raw` -x?u \$\{?(?:USER|UID)\}?`;
const SEEKS_LOCKER = new RegExp(`^(?:pidof|pgrep)(?: -[qsx]+|${OWN_USER})* ${LOCKER}$`);
const ENDS_LOCKER = new RegExp(`^(pkill|killall)(${OWN_USER}| -\\w+| -s \\w+| --signal[ =]\\w+)* ${LOCKER}$`);
const NAMES_LOCK = new RegExp(`${LOCKER}|lock-session|screenlockctl lock`);
const NEAR_LOCK = /warn|notif|countdown|lockFocus/i;

export const ASK_TO_LOCK = 'loginctl lock-session';

/** The commands that switch every output. One for a single output stays a command. */
const POWER = [
  /^swaymsg (?:-q )?(?:-- )?output "?\*"? (?:dpms|power) (on|off)$/,
  /^hyprctl (?:-q |--quiet )?dispatch dpms (on|off)$/,
  /^hyprctl (?:-q |--quiet )?dispatch hl\.dsp\.dpms\( ?\{ ?action ?= ?["'](on|off|enable|disable)["'] ?\} ?\)$/,
  /^niri msg action power-(on|off)-monitors$/,
  /^wlopm --(on|off) \*$/,
];

/** Tests that change nothing and answer at once, so they may be repeated as `unless`. */
const TESTS = [
  /^(test|\[|true|false|pidof|pgrep|ps|e?grep|cat|cut|head|tail|tr|wc|jq|echo|printf|date|hostname)( |$)/,
  /^(on_ac_power|systemd-ac-power|acpi|pw-dump|upower -[eid]|pactl list|busctl get-property)( |$)/,
  /^(playerctl( -a| --all-players)? status$|swaymsg -t get_|systemctl( --user)? is-active )/,
];

/** Commands that end within moments, and start no locker. */
const BRIEF = [
  /^(brightnessctl|light|brillo|ddcutil|notify-send|dunstify|makoctl|dunstctl|logger|wlopm|wlr-randr)( |$)/,
  /^(playerctl|mpc|pactl|wpctl|amixer|pkill|killall|loginctl)( |$)/,
  /^(sleep [01](\.\d+)?s?$|(swaymsg( -q)?|niri msg) (output|input) (?!.*\bexec\b))/,
  /^hyprctl (dispatch (hl\.dsp\.)?dpms|keyword|switchxkblayout)\b/,
];

export function screenPower(line: string): 'screen-on' | 'screen-off' | undefined {
  const state = POWER.map((pattern) => pattern.exec(line)?.[1]).find(Boolean);
  if (state === undefined) return undefined;
  return /on|enable/.test(state) ? 'screen-on' : 'screen-off';
}

export function sleepAction(line: string): SleepAction | undefined {
  const verb = /^(?:systemctl|loginctl) (\S+)$/.exec(line)?.[1];
  return SLEEP_ACTIONS.find((action) => action === verb);
}

export function asksLogindToLock(line: string): boolean {
  return /^(loginctl lock-session( self| auto| \$\{?XDG_SESSION_ID\}?)?|screenlockctl lock( --wait)?)$/.test(
    line,
  );
}

export function seeksLocker(line: string): boolean {
  return SEEKS_LOCKER.test(line);
}

/** Only this signal unlocks. After any other, the compositor keeps the screen locked. */
export function endsLocker(line: string): boolean {
  return ENDS_LOCKER.test(line) && /USR1|[- =]10 /.test(line);
}

export function isTest(line: string): boolean {
  return TESTS.some((pattern) => pattern.test(line));
}

export function isBrief(line: string): boolean {
  return [...TESTS, ...BRIEF, ...POWER].some((pattern) => pattern.test(line)) || Boolean(sleepAction(line));
}

// The remaining patterns are only guesses, so whatever rests on one gets a note.

export function mentionedLock(text: string): string | undefined {
  return NAMES_LOCK.exec(text)?.[0];
}

export function soundsLikeLock(name: string): boolean {
  return /(?<!un|[bc]|\bf|caps[-_]?|num[-_]?)lock(?!ed|file)/i.test(name) && !NEAR_LOCK.test(name);
}

/** The command asks a desktop shell or a unit to lock the screen. */
export function asksOthersToLock(line: string): boolean {
  const asker =
    /^(qs|quickshell|dms|noctalia\S*|caelestia\S*|omarchy-shell|hyprctl dispatch|systemctl --user start) /;
  return asker.test(line) && soundsLikeLock(line);
}
