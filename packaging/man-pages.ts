// The man pages, made from the programs' own command lines and the settings' declaration.
import type { Command } from 'commander';
import { version } from '../package.json';
import { SHELL_HELP_MARK } from '../src/cli/install/shell-help.ts';
import { NAME } from '../src/common/product.ts';
import { USAGE } from '../src/config/flags.ts';
import { ABOUT_STEPS, ABOUT_VALUES, type Entry, SETTINGS_BY_TOPIC, STEP_ENTRIES } from './key-reference.ts';

export const CONFIG_PAGE = `${NAME}.ini`;

const sectionOf = (name: string): number => (name === CONFIG_PAGE ? 5 : 1);
const roff = (text: string): string =>
  text.replaceAll('\\', '\\e').replaceAll('-', '\\-').replace(/^[.']/gm, '\\&$&');
const item = (term: string, text: string): string => `.TP\n\\fB${roff(term)}\\fR\n${roff(text)}`;
const verbatim = (text: string): string => `.nf\n${roff(text)}\n.fi`;
const seeAlso = (...pages: string[]): string =>
  pages.map((name) => `\\fB${roff(name)}\\fR(${sectionOf(name)})`).join(', ');

function page(name: string, summary: string, sections: Record<string, string[]>): string {
  const body = Object.entries(sections).flatMap(([title, parts]) => [`.SH ${title}`, ...parts]);
  const head = `.\\" ${SHELL_HELP_MARK}\n.TH ${roff(name.toUpperCase())} ${sectionOf(name)} "" "${NAME} ${version}"\n.nh\n.ad l`;
  return `${[head, '.SH NAME', roff(`${name} - ${summary}`), ...body].join('\n')}\n`;
}

function commandItem(command: Command): string {
  const words = command.registeredArguments.map(
    (each) => [each.required ? each.name() : `[${each.name()}]`, each.description] as const,
  );
  const details = [...words, ...command.options.map((each) => [each.flags, each.description] as const)];
  const head = item([command.name(), ...words.map(([word]) => word)].join(' '), command.description());
  const items = details.map(([term, text]) => item(term, text));
  return items.length > 0 ? [head, '.RS', ...items, '.RE'].join('\n') : head;
}

const CONTROL_EXAMPLES: [command: string, text: string][] = [
  [
    'screenlockctl install --recommended',
    'Set the service up, with steps that dim, lock and turn the screen off.',
  ],
  ['screenlockctl import --write', 'Carry a swayidle or hypridle set-up over instead.'],
  ['screenlockctl status', 'See when the screen will lock, and what it is waiting for.'],
  ['screenlockctl pause 90m', 'Keep the screen on through a talk. Sleep and the lock key still lock.'],
  ['screenlockctl lock --wait && systemctl hibernate', 'Go on only once the screen is locked.'],
  ['screenlockctl history --since 22:00', 'Find out why the screen stayed open last night.'],
  ['screenlockctl doctor --try', 'Check the set-up and start each locker, without locking.'],
  [
    'screenlockctl restart-locker --backend builtin',
    'From a text console or over SSH, replace a locker that does not let you in.',
  ],
];

export function controlPage(program: Command): string {
  return page(program.name(), `set up, check and control ${NAME}`, {
    SYNOPSIS: [roff(`${program.name()} COMMAND [OPTION]...`)],
    DESCRIPTION: [
      roff(
        'Talks to the daemon over the session bus, so it also works from another terminal or over SSH. ' +
          'No command unlocks the screen. Every command takes --help.',
      ),
    ],
    COMMANDS: program.commands.map(commandItem),
    'EXIT STATUS': [
      item('0', 'success'),
      item('1', 'failure; for doctor and install, locking would fail'),
      item('2', 'wrong usage'),
    ],
    EXAMPLES: CONTROL_EXAMPLES.map(([command, text]) => item(command, text)),
    ENVIRONMENT: [item('NO_COLOR', 'turns colour off')],
    'SEE ALSO': [seeAlso(NAME, CONFIG_PAGE, 'loginctl')],
  });
}

export function daemonPage(): string {
  const [synopsis = '', description = '', options = ''] = USAGE.trimEnd().split('\n\n');
  return page(NAME, 'make the screen lock certain on Wayland', {
    SYNOPSIS: [roff(synopsis.replace('Usage: ', ''))],
    DESCRIPTION: [
      roff(description),
      '.PP',
      roff(
        'It normally runs as the user service that "screenlockctl install" enables. Stopping it never unlocks.',
      ),
    ],
    OPTIONS: [verbatim(options.replace(/^ {2}/gm, ''))],
    SIGNALS: [item('SIGUSR1', 'lock now'), item('SIGHUP', 'read the config again')],
    FILES: [
      item(`$XDG_CONFIG_HOME/${NAME}/config.ini`, `the settings; see ${CONFIG_PAGE}(5)`),
      item(`/etc/pam.d/${NAME}`, 'the PAM service for backend = builtin; without it, login is used'),
    ],
    'SEE ALSO': [seeAlso('screenlockctl', CONFIG_PAGE, 'loginctl', 'swaylock', 'gtklock')],
  });
}

/** Code becomes bold, and a link becomes its text. */
function fromMarkdown(text: string): string {
  return roff(text.replace(/\[([^\]]+)\]\([^)]+\)/g, '$1'))
    .replaceAll('~', '\\(ti')
    .replace(/`([^`]+)`/g, '\\fB$1\\fR');
}

const paragraph = (text: string): string => `.PP\n${fromMarkdown(text)}`;

function keyItem({ key, default: value, summary, details }: Entry): string {
  const term = fromMarkdown(`\`${key}\`${value && ` (default: ${value})`}`);
  return ['.TP', term, fromMarkdown(summary), ...(details ? ['.IP', fromMarkdown(details)] : [])].join('\n');
}

const EXAMPLE = `[General]
backend = swaylock
idle_lock_timeout = 10m

[Step suspend]
timeout_on_battery = 15m
action = suspend`;

export function configPage(): string {
  return page(CONFIG_PAGE, 'settings of the Wayland screen lock', {
    DESCRIPTION: [
      'The file has `key = value` lines in sections, and a line that starts with `#` is a comment. The settings go in the section `[General]` of config.ini, or `[screenlock_integration]` of wayfire.ini.',
      'Changes apply when you save the file. A key with a bad value keeps its last good value. `screenlockctl check-config` prints the effective settings and every mistake.',
      ABOUT_VALUES,
    ].map(paragraph),
    SETTINGS: SETTINGS_BY_TOPIC.flatMap(([topic, entries]) => [`.SS ${topic}`, ...entries.map(keyItem)]),
    STEPS: [...ABOUT_STEPS.map(paragraph), ...STEP_ENTRIES.map(keyItem)],
    EXAMPLE: [verbatim(EXAMPLE)],
    FILES: [
      item(`$XDG_CONFIG_HOME/${NAME}/config.ini`, 'your settings, usually below .config in your home'),
      item(`/etc/xdg/${NAME}/config.ini`, 'defaults for all users'),
      item('$WAYFIRE_CONFIG_FILE', 'wayfire.ini, which is read instead under Wayfire'),
    ],
    'SEE ALSO': [
      seeAlso(NAME, 'screenlockctl'),
      paragraph('configuration.md in the manual says which file is read, and idle.md explains the steps.'),
    ],
  });
}
