import { Command, InvalidArgumentError, Option } from 'commander';
import { version } from '../../package.json';
import { parseDuration } from '../config/duration.ts';
import { GREETERS, LOCKERS } from '../core/settings.ts';

function pauseSeconds(text: string): number {
  const seconds = parseDuration(text);
  if (seconds) return seconds;
  throw new InvalidArgumentError('Give a time from 1 second to 24 days, such as 90, 90s, 5m or 1h.');
}

/** Ends the process once the output is out, because a connection to a frozen compositor would keep it. */
function exitWith(code: number): void {
  process.exitCode = code;
  process.stdout.write('', () => process.exit());
}

/**
 * The command line, from which the man page and the completions are made too.
 * Each command is loaded when it runs, so that `status` pays for no other.
 */
export function buildProgram(): Command {
  const program = new Command('screenlockctl')
    .description('Sets up, checks and controls wayland-screenlock-proxy.')
    .version(version, '-V, --version', 'print the version')
    .helpOption('-h, --help', 'print this help')
    .helpCommand('help [COMMAND]', 'print the help of a command')
    .showHelpAfterError()
    .exitOverride();

  program
    .command('install')
    .description('enable and start the user service, then run the doctor')
    .option('--recommended', 'if the config has no idle steps, add ones that suit this machine')
    .option('--wayfire', 'build and enable the plugins for Wayfire, or fail')
    .option('--no-wayfire', 'leave Wayfire alone')
    .action(async (options) => exitWith(await (await import('./install/index.ts')).install(options)));

  program
    .command('uninstall')
    .description('undo install; a locked screen stays locked')
    .action(async () => (await import('./install/uninstall.ts')).uninstall());

  program
    .command('status')
    .description('show whether the screen is locked, and the current settings')
    .option('--json', 'print one line of JSON')
    .option('--watch', 'print a line now and on each change')
    .addOption(new Option('--waybar', 'the same as the waybar command').conflicts('json'))
    .action(async (options) =>
      options.waybar
        ? (await import('./commands/waybar.ts')).waybar()
        : (await import('./commands/status.ts')).status(options),
    );

  program
    .command('waybar')
    .description('feed a custom Waybar module, with classes for problems and for no idle lock')
    .action(async () => (await import('./commands/waybar.ts')).waybar());

  program
    .command('history')
    .description('show what locked, what failed, and what kept the screen open')
    .option('--since <TIME>', 'such as 12h, 7d, yesterday or "2026-03-02 22:00"', '3d')
    .option('--json', 'print the events as a JSON array')
    .action(async (options) => exitWith(await (await import('./history/index.ts')).history(options)));

  program
    .command('lock')
    .description('lock the screen')
    .option('--wait', 'succeed only once the screen is known to be locked')
    .action(async (options) => (await import('./commands/lock.ts')).lock(options));

  program
    .command('pause')
    .description('pause idle locking and the other idle steps; sleep and requests still lock')
    .argument('[DURATION]', 'such as 90s, 5m or 1h; until resume or sleep if left out', pauseSeconds)
    .option('--toggle', 'end the pause instead, if there is one')
    .action(async (seconds, { toggle }) => {
      const { pause, togglePause } = await import('./commands/requests.ts');
      await (toggle ? togglePause : pause)(seconds);
    });

  program
    .command('resume')
    .description('end a pause')
    .action(async () => (await import('./commands/requests.ts')).resume());

  program
    .command('run-step')
    .description('run an idle step now, such as one that turns the screen off')
    .argument('<NAME>', 'the name of the step, as status lists it')
    .action(async (name) => (await import('./commands/requests.ts')).runStep(name));

  program
    .command('restart-locker')
    .description('replace a frozen or broken locker without unlocking, also over SSH')
    .addOption(
      new Option('-b, --backend <NAME>', 'use this locker for the current lock').choices([
        ...LOCKERS,
        ...GREETERS,
      ]),
    )
    .action(async (options) => (await import('./commands/requests.ts')).restartLocker(options));

  program
    .command('doctor')
    .description('check the set-up without locking, and name the fix for each finding')
    .option('--json', 'print the findings as JSON')
    .option('--all', 'also list what is in order')
    .option('--try', 'also start each locker, up to its request for the lock')
    .action(async (options) => exitWith(await (await import('./doctor/index.ts')).doctor(options)));

  program
    .command('check-config')
    .description('check a config file and show the effective settings')
    .argument('[FILE]', 'the file to check; the one in use if left out')
    .option('--json', 'print the verdict as JSON')
    .option('--wayfire', 'read the file as a wayfire.ini')
    .action(async (file, { json = false, wayfire = false }) =>
      exitWith((await import('./commands/check-config.ts')).checkConfig({ file, json, wayfire })),
    );

  program
    .command('import')
    .description('print a config for a swayidle or hypridle set-up')
    .argument('[FILE]', 'the file that holds the set-up; searched for if left out')
    .option('--write', 'save it as the config, and keep a backup of the old one')
    .action(async (file, { write }) =>
      exitWith((await import('./import/index.ts')).importSetUp({ file, write })),
    );

  return program;
}
