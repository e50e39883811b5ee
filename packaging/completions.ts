// Shell completions, made from screenlockctl's own command line.
import type { Command } from 'commander';
import { SHELL_HELP_MARK } from '../src/cli/install/shell-help.ts';
import { shellWord } from '../src/common/text.ts';

interface Flag {
  names: string[];
  description: string;
  choices: readonly string[] | undefined;
  takesValue: boolean;
}

function flagsOf(command: Command): Flag[] {
  return command
    .createHelp()
    .visibleOptions(command)
    .map(({ short, long, description, argChoices, required }) => ({
      names: [short, long].filter((name) => name !== undefined),
      description,
      choices: argChoices,
      takesValue: required,
    }));
}

const takesFile = (command: Command): boolean => command.registeredArguments[0]?.name() === 'FILE';
const flagNames = (command: Command): string[] => flagsOf(command).flatMap((flag) => flag.names);

export function bash(program: Command): string {
  const cases = program.commands.flatMap((command) => [
    ...flagsOf(command)
      .filter((flag) => flag.choices)
      .map(({ names, choices = [] }) => {
        const patterns = names.map((name) => `${command.name()}:${name}`);
        return `${patterns.join('|')}) words='${choices.join(' ')}' ;;`;
      }),
    `${command.name()}:*) words='${flagNames(command).join(' ')}'${takesFile(command) ? ' files=yes' : ''} ;;`,
  ]);
  const first = [...program.commands.map((command) => command.name()), ...flagNames(program)];
  return `# ${SHELL_HELP_MARK}
_screenlockctl() {
  local words= files=
  if ((COMP_CWORD == 1)); then
    words='${first.join(' ')}'
  else
    case \${COMP_WORDS[1]}:$3 in
      ${cases.join('\n      ')}
    esac
  fi
  if [[ $files && $2 != -* ]]; then
    compopt -o default
  else
    mapfile -t COMPREPLY < <(compgen -W "$words" -- "$2")
  fi
}
complete -F _screenlockctl screenlockctl
`;
}

export function zsh(program: Command): string {
  const specs = (command: Command): string[] =>
    flagsOf(command).flatMap(({ names, description, choices, takesValue }) => {
      const value = takesValue ? `:value:${choices ? `(${choices.join(' ')})` : ' '}` : '';
      return names.map((name) => shellWord(`${name}[${description.replace(/[[\]]/g, '\\$&')}]${value}`));
    });
  const cases = program.commands.map(
    (command) =>
      `${command.name()}) _arguments ${specs(command).join(' ')}${takesFile(command) ? " '1:file:_files'" : ''} ;;`,
  );
  const commands = program.commands.map((command) => shellWord(`${command.name()}:${command.description()}`));
  return `#compdef screenlockctl
# ${SHELL_HELP_MARK}
local context state state_descr line
typeset -A opt_args
local -a subcommands=(
  ${commands.join('\n  ')}
)
_arguments ${specs(program).join(' ')} '1:command:->command' '*::argument:->argument'
case $state in
  command) _describe command subcommands ;;
  argument)
    case $words[1] in
      ${cases.join('\n      ')}
    esac ;;
esac
`;
}

export function fish(program: Command): string {
  const complete = (condition: string, rest: string): string =>
    `complete -c screenlockctl -n '${condition}' ${rest}\n`;
  const flags = (command: Command, condition: string): string[] =>
    flagsOf(command).map(({ names, description, choices, takesValue }) => {
      const spelled = names.map((name) => (name.startsWith('--') ? `-l ${name.slice(2)}` : `-s ${name[1]}`));
      const values = `${takesValue ? ' -x' : ''}${choices ? ` -a '${choices.join(' ')}'` : ''}`;
      return complete(condition, `${spelled.join(' ')}${values} -d ${shellWord(description)}`);
    });
  const commands = program.commands.flatMap((command) => {
    const inside = `__fish_seen_subcommand_from ${command.name()}`;
    return [
      complete('__fish_use_subcommand', `-a ${command.name()} -d ${shellWord(command.description())}`),
      ...flags(command, inside),
      ...(takesFile(command) ? [complete(inside, '-F')] : []),
    ];
  });
  const head = `# ${SHELL_HELP_MARK}\ncomplete -c screenlockctl -f\n`;
  return [head, ...flags(program, '__fish_use_subcommand'), ...commands].join('');
}
