// Measures the daemon against others on the test bed. docs/performance.md has the method.
import { existsSync, statSync, writeFileSync } from 'node:fs';
import { cpus, loadavg, release, totalmem } from 'node:os';
import { basename, join } from 'node:path';
import { Command, InvalidArgumentError, Option } from 'commander';
import { CHECKOUT, withProgress } from '../test/bed/host.ts';
import { chart } from './chart.ts';
import type { Bench, Effort, Line, Row } from './row.ts';
import { busy } from './rows/busy.ts';
import { beginCold } from './rows/cold.ts';
import { fallback, frozen, hung, recover } from './rows/faults.ts';
import { flood } from './rows/flood.ts';
import { growth, memory, wakeups } from './rows/footprint.ts';
import { history } from './rows/history.ts';
import { builtin, cover, keys, lock, suspend } from './rows/locking.ts';
import { large, picture } from './rows/looks.ts';
import { laden, outputs } from './rows/scaling.ts';
import { start, status } from './rows/starting.ts';
import { openStations } from './station.ts';
import { FLOOR, HYPRIDLE, OURS, peer, type Subject, SWAYIDLE } from './subjects.ts';
import { table } from './table.ts';
import { treeWith } from './tree.ts';

const FULL: Effort = { turns: 80, idleDesktops: 15, idleSeconds: 600, cycles: 10_000 };
const QUICK: Effort = { turns: 12, idleDesktops: 3, idleSeconds: 30, cycles: 1000 };

/** These leave the main daemons alone, whose wake-ups are counted meanwhile. */
const ON_SPARES: Record<string, Row> = {
  builtin,
  cover,
  keys,
  fallback,
  hung,
  frozen,
  flood,
  outputs,
  picture,
  large,
  start,
  status,
};
const ON_ALL: Record<string, Row> = { lock, suspend, recover, laden };
/** In the order of the table. */
const ROWS = [
  'lock builtin picture cover cold laden outputs suspend keys',
  'recover fallback hung frozen flood busy start status history wakeups memory large growth',
].flatMap((line) => line.split(' '));
const CHART = 'docs/images/performance.svg';

interface Options {
  rows: string[];
  peer?: string[];
  node?: string;
  quick?: true;
  chart?: true;
  json?: string;
}

async function openBench({ peer: commands = [], node, quick }: Options): Promise<Bench> {
  const tree = await treeWith(node);
  const peers: Subject[] = [SWAYIDLE];
  if (existsSync(join(tree, 'usr/bin/hypridle'))) peers.push(HYPRIDLE);
  else console.error('The test desktop has no hypridle, so it is left out.');
  for (const [at, command] of commands.entries()) {
    peers.push(peer(`${basename(command.trim().split(' ')[0] ?? '')} #${at + 1}`, command));
  }
  const [floor, twin, spare, ours, ...others] = await openStations(
    [FLOOR, SWAYIDLE, OURS, OURS, ...peers],
    tree,
  );
  if (!floor || !twin || !spare || !ours) throw new Error('A desktop is missing');
  return { effort: quick ? QUICK : FULL, tree, floor, spare, twin, ours, daemons: [ours, ...others] };
}

async function measure(bench: Bench, rows: string[]): Promise<Line[]> {
  const results: Record<string, Line[]> = {};
  const take = async (name: string, row: Row): Promise<void> => {
    if (rows.includes(name)) results[name] = await withProgress(`Measuring ${name}`, () => row(bench));
  };
  const takeEach = async (some: Record<string, Row>): Promise<void> => {
    for (const [name, row] of Object.entries(some)) await take(name, row);
  };
  await take('memory', memory);
  // These desktops lie idle while the other rows run.
  const endCold =
    rows.includes('cold') && (await withProgress('Starting idle desktops', () => beginCold(bench)));
  // First, so that it starts from the daemon that the memory row saw.
  await take('growth', growth);
  await takeEach(ON_ALL);
  await Promise.all([take('wakeups', wakeups), takeEach(ON_SPARES)]);
  if (endCold) await take('cold', endCold);
  // Late, since it would disturb every other row.
  await take('busy', busy);
  // It leaves a large journal behind.
  await take('history', history);
  return ROWS.flatMap((name) => results[name] ?? []);
}

async function describeMachine({ ours }: Bench, load: number): Promise<string> {
  const versions = await ours.desktop.root(
    `dpkg-query -W -f '\${Package} \${Version}\\n' systemd sway swaylock swayidle hypridle; echo Node $(node -v)`,
  );
  const memory = `${Math.round(totalmem() / 2 ** 30)} GiB`;
  const host = `${cpus().length} × ${cpus()[0]?.model}, ${memory}, Linux ${release()}, load ${load.toFixed(1)} at the start`;
  return `${host}\n${versions.replaceAll('\n', ', ')}`;
}

function program(file: string): string {
  if (statSync(file, { throwIfNoEntry: false })?.isFile()) return file;
  throw new InvalidArgumentError('There is no such file.');
}

const options = new Command('npm run bench --')
  .description('Measures the daemon against swayidle and hypridle. A full run takes about 15 minutes.')
  .addOption(new Option('--rows <ROW...>', 'measure only these').choices(ROWS).default(ROWS, 'all'))
  .option('--peer <COMMAND...>', 'add a daemon that runs swaylock on Lock and before sleep')
  .option(
    '--node <FILE>',
    "use this self-contained Node, such as nodejs.org's, in place of Debian's",
    program,
  )
  .option('--quick', 'take few samples, and idle for 30 s instead of 10 minutes')
  .option('--chart', `draw ${CHART}`)
  .option('--json <FILE>', 'save every sample')
  .exitOverride(({ exitCode }) => process.exit(exitCode === 0 ? 0 : 2))
  .parse()
  .opts<Options>();

const [load = 0] = loadavg();
const bench = await withProgress('Starting a desktop for each subject', () => openBench(options));
const lines = await measure(bench, options.rows);
const subjects = [...bench.daemons, bench.floor].map(({ name }) => name);
console.log(`\n${await describeMachine(bench, load)}\n\n${table(lines, subjects)}`);
if (options.json) writeFileSync(options.json, JSON.stringify(lines));
if (options.chart) writeFileSync(join(CHECKOUT, CHART), chart(lines));
await Promise.all([...bench.daemons, bench.floor, bench.spare, bench.twin].map((station) => station.close()));
