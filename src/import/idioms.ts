// The usual ways to say things in an idle command. Each takes a command without its quotes and folders.
import { SLEEP_ACTIONS, type SleepAction } from '../core/settings.ts';

export const KNOWN_LOCKERS = ['swaylock', 'gtklock', 'waylock', 'hyprlock'] as const;
export type KnownLocker = (typeof KNOWN_LOCKERS)[number];

export type Fact = 'locked' | 'unlocked' | 'battery' | 'mains';

export const OPPOSITE: Readonly<Record<Fact, Fact>> = {
  locked: 'unlocked',
  unlocked: 'locked',
  battery: 'mains',
  mains: 'battery',
};

/** Only those for every output: one for a single output stays a command. */
const POWER = [
  /^swaymsg (?:-q )?(?:-- )?output "?\*"? (?:dpms|power) (on|off)$/,
  /^hyprctl (?:-q )?dispatch dpms (on|off)$/,
  /^hyprctl (?:-q )?dispatch hl\.dsp\.dpms\( ?\{ ?action ?= ?["'](on|off|enable|disable)["'] ?\} ?\)$/,
  /^niri msg action power-(on|off)-monitors$/,
  /^wlopm --(on|off) \*$/,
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

export function knownLocker(program: string): KnownLocker | undefined {
  return KNOWN_LOCKERS.find((locker) => locker === program);
}

export function soundsLikeLock(name: string): boolean {
  return (
    /(?<!un|[bc]|^f|caps[-_]?|num[-_]?)lock(?!ed|file)/i.test(name) && !/(warn|notif|countdown)/i.test(name)
  );
}

/** It has a desktop shell or a unit lock the screen. */
export function asksOthersToLock(line: string): boolean {
  const asker =
    /^(qs|quickshell|dms|noctalia\S*|caelestia\S*|omarchy-shell|hyprctl dispatch|systemctl --user start) /;
  return asker.test(line) && soundsLikeLock(line) && !/lockFocus/i.test(line);
}

export function endsLocker(line: string): boolean {
  return /^(pkill|killall|kill|systemctl --user stop) /.test(line) && soundsLikeLock(line);
}

/** Its exit code is an answer, and it does nothing else. */
export function isTest(line: string): boolean {
  return /^(pidof|pgrep|test|\[\[?|grep|on_ac_power|systemd-ac-power)( |$)|\| grep /.test(line);
}

/** A `&&` after it is only a way to say "and then". */
export function isPlainDeed(line: string): boolean {
  return /^(notify-send|dunstify|brightnessctl|light|brillo|ddcutil|playerctl .*(pause|stop)|mpc|pactl set\S*|wpctl set\S*|makoctl|dunstctl|logger|echo)( |$)/.test(
    line,
  );
}

function powerFact(line: string): Fact | undefined {
  if (/^(on_ac_power|systemd-ac-power)$/.test(line)) return 'mains';
  if (
    !/power_supply|^acpi |\(acpi |upower /.test(line) ||
    /capacity|percent| -[gl][te] | -\w*v| -[ao] .* -[ao] /.test(line)
  )
    return undefined;
  const online = /(?:-eq|-ne|=) ([01]) \]|grep (?:-\w+ )*\^?([01])\$?(?: |$)/.exec(line);
  const digit = /\/online/.test(line) ? (online?.[1] ?? online?.[2]) : undefined;
  const isOnBattery = digit === '0' || /discharging|off-line/i.test(line);
  if (!isOnBattery && digit !== '1' && !/on-line/.test(line)) return undefined;
  return isOnBattery === / (!=|-ne|!) /.test(line) ? 'mains' : 'battery';
}

/** What is so when the test succeeds. */
export function factTestedBy(line: string): Fact | undefined {
  const [program, ...words] = line.split(' ');
  const names = words.filter((word) => !/^[-$]/.test(word));
  const seeksLocker =
    /^(pidof|pgrep)$/.test(program ?? '') && names.length > 0 && names.every(soundsLikeLock);
  return seeksLocker ? 'locked' : powerFact(line);
}
