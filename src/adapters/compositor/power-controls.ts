// Switches outputs off through wlr-output-power-management, and the same ones on again.
// Only a client that has an output's power control hears of changes, and wlroots gives each to one client.
// So the controls are kept while the outputs should be off, and otherwise given back at once.
import type { OutputEvent, WaylandConnection } from '../native/addon.ts';

type Connection = Pick<
  WaylandConnection,
  'outputLabel' | 'takePowerControl' | 'releasePowerControl' | 'setPower'
>;

interface Output {
  readonly name: number;
  label: string;
  control: 'none' | 'asked' | 'owned';
  /** The latest answer. */
  power: 'unknown' | 'on' | 'off' | 'refused';
  /**
   * `darkened`: switched off by us. Its reported mode may lag, so it is switched on whatever that says.
   * `suspected`: not yet seen to be on, after we or an earlier daemon switched it off.
   */
  debt: 'none' | 'darkened' | 'suspected';
}

export class PowerControls {
  /** An output that should be off was switched on, or one that needs switching has appeared. */
  onDisturbed = (): void => {};
  private dark = false;
  private readonly outputs = new Map<number, Output>();
  /** The labels of outputs that were unplugged while off. sway brings such an output back still off. */
  private readonly unpluggedWhileDark = new Set<string>();

  constructor(private readonly connection: Connection) {}

  /** Switches what is not yet as wanted. An output that was off before stays off. */
  set(dark: boolean): void {
    this.dark = dark;
    for (const output of this.outputs.values()) {
      // A new control is always told the mode, whereas a compositor may keep quiet about a change that we made.
      if (dark && output.control === 'owned' && output.power !== 'off') this.release(output);
      if (output.control === 'owned') this.switch(output);
      else if (dark || output.debt !== 'none') this.ask(output);
    }
  }

  /** Has the next `set(false)` switch on every output. */
  suspectAll(): void {
    for (const output of this.outputs.values()) if (output.debt === 'none') output.debt = 'suspected';
  }

  /** Why the outputs are not known to be as set, or null. */
  obstacle(): string | null {
    const astray = [...this.outputs.values()].filter(({ power, debt }) =>
      this.dark ? power !== 'off' : debt !== 'none',
    );
    const refused = astray.filter(({ power }) => power === 'refused');
    const labels = (outputs: Output[]): string => outputs.map(({ label }) => label).join(', ');
    if (refused.length > 0)
      return `another program, such as a VNC server, may control the power of ${labels(refused)}`;
    return astray.length > 0 ? `the compositor does not switch ${labels(astray)}` : null;
  }

  /** Makes `off` up to date within a round trip. */
  queryAll(): void {
    for (const output of this.outputs.values()) if (output.control !== 'owned') this.ask(output);
  }

  get off(): number[] {
    return [...this.outputs.values()].filter(({ power }) => power === 'off').map(({ name }) => name);
  }

  receive(event: OutputEvent, name: number): void {
    const output = this.outputs.get(name);
    if (event === 'outputAdded') this.add(name);
    else if (output && event === 'outputRemoved') this.remove(output);
    else if (output && output.control !== 'none') {
      this.onAnswer(output, event === 'powerOn' ? 'on' : event === 'powerOff' ? 'off' : 'refused');
    }
  }

  private add(name: number): void {
    const output: Output = { name, label: '', control: 'none', power: 'unknown', debt: 'none' };
    this.outputs.set(name, output);
    if (!this.dark && this.unpluggedWhileDark.size === 0) return;
    this.ask(output);
    this.onDisturbed();
  }

  private remove({ name, label, debt }: Output): void {
    if (debt !== 'none') this.unpluggedWhileDark.add(label);
    this.outputs.delete(name);
  }

  private ask(output: Output): void {
    output.control = 'asked';
    output.power = 'unknown';
    this.connection.takePowerControl(output.name);
  }

  private release(output: Output): void {
    output.control = 'none';
    this.connection.releasePowerControl(output.name);
  }

  private onAnswer(output: Output, power: Output['power']): void {
    const { control, power: earlier } = output;
    output.power = power;
    output.control = power === 'refused' ? 'none' : 'owned';
    output.label ||= this.connection.outputLabel(output.name);
    if (this.unpluggedWhileDark.delete(output.label)) output.debt = 'darkened';
    if (control === 'asked' && power !== 'refused') this.switch(output);
    else if (control === 'owned' && earlier === 'off' && power !== 'off') this.onDisturbed();
  }

  private switch(output: Output): void {
    const { name, power, debt } = output;
    if (this.dark) {
      if (power === 'off') return;
      this.connection.setPower(name, false);
      output.debt = 'darkened';
      return;
    }
    const isOwed = debt === 'darkened' || (debt === 'suspected' && power === 'off');
    if (isOwed) this.connection.setPower(name, true);
    output.debt = isOwed ? 'suspected' : 'none';
    this.release(output);
  }
}
