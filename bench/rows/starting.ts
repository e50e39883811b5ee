// How long the two commands take, against a Node that does nothing.
import { NAME } from '../../src/common/product.ts';
import { type Bench, interleave, type Line, type Taker } from '../row.ts';
import { ratioOf, ratioText } from '../statistics.ts';

async function againstNode(bench: Bench, measure: string, most: number, ours: Taker): Promise<Line[]> {
  const floor: Taker = () => bench.spare.probeAsUser(['run', 'node', '-e', '0']);
  const samples = await interleave(bench.effort.turns / 5, { ours, floor });
  const ratio = ratioOf(samples.ours, samples.floor);
  const target = { text: `${most}×`, holds: ratio.value <= most };
  return [{ measure, unit: 'ms', samples, result: `${ratioText(ratio)} \`node -e 0\``, target }];
}

export async function start(bench: Bench): Promise<Line[]> {
  const { desktop } = bench.spare;
  const { daemon } = desktop;
  const argv = await bench.spare.commandLine();
  const variables = (await daemon.systemctl('show --value -p Environment')).split(' ').filter(Boolean);
  const env = Object.fromEntries(variables.map((variable) => variable.split('=')));
  await daemon.stop();
  const lines = await againstNode(bench, 'Start → ready', 1.8, async () => {
    // As at login, there is no keeper to adopt.
    await desktop.user(`systemctl --user stop '${NAME}-keeper-*' && rm -r $XDG_RUNTIME_DIR/${NAME}`);
    return bench.spare.probeAsUser(['start', ...argv], { ...env, SYSTEMD_EXEC_PID: undefined });
  });
  await daemon.restart();
  return lines;
}

export function status(bench: Bench): Promise<Line[]> {
  return againstNode(bench, '`screenlockctl status`', 2, () =>
    bench.spare.probeAsUser(['run', 'screenlockctl', 'status']),
  );
}
