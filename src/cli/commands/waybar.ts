import { CONTROL } from '../../adapters/control/interface.ts';
import { waybarLine } from '../../adapters/control/waybar-line.ts';
import { addon } from '../../adapters/native/addon.ts';
import { buildAdvice, partProblem } from '../../adapters/native/build.ts';
import { nativeFile } from '../../common/paths.ts';

/** A bar keeps this process for the whole session, so a small native program takes Node's place in it. */
export function waybar(): void {
  const problem = partProblem('screenlock-waybar');
  if (problem) throw new Error(`${problem}. ${buildAdvice()}`);
  const program = nativeFile('screenlock-waybar');
  addon().exec(program, CONTROL.name, CONTROL.path, CONTROL.interface, waybarLine(null));
}
