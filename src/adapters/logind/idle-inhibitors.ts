import { log } from '../../common/log.ts';
import type { SortedInhibitor } from '../../core/status.ts';
import type { Bus } from '../bus/client.ts';
import { NO_REPLY } from '../bus/connection.ts';
import { describeInhibitor } from '../screensaver/inhibitor-text.ts';
import { MANAGER } from './names.ts';

const MAX_LISTED = 64;

type Row = [what: string, who: string, why: string, mode: string, uid: number, pid: number];

/** logind lets anybody inhibit, and another user must not be able to keep this screen open. */
function inhibitsIdleness([what, , , mode, uid]: Row): boolean {
  const trusted = uid === 0 || uid === process.getuid?.();
  return trusted && what.split(':').includes('idle') && (mode === 'block' || mode === 'block-weak');
}

/** Reports logind's idle inhibitors whenever they change. While logind is away there are none. */
export function watchIdleInhibitors(bus: Bus, onChange: (list: SortedInhibitor[]) => void): void {
  let reported = '[]';
  let asking = false;

  const report = (rows: Row[]): void => {
    const list = rows
      .filter(inhibitsIdleness)
      .slice(0, MAX_LISTED)
      .map(([, who, why]) => describeInhibitor('logind', who, why));
    const text = JSON.stringify(list);
    if (text === reported) return;
    reported = text;
    onChange(list);
  };

  const refresh = (): void => {
    // A signal that arrives before the reply was sent before it, so the reply covers that change too.
    if (asking) return;
    asking = true;
    bus.request(MANAGER, 'ListInhibitors', '', [], { autoStart: false }, (error, [rows]) => {
      asking = false;
      if (error) log.debug(`Cannot list logind's inhibitors: ${error.message}`);
      report(error ? [] : (rows as Row[]));
      if (error?.code === NO_REPLY) refresh();
    });
  };

  // logind announces every start and end, also when the property's value stays the same.
  bus.onSignal(
    { ...MANAGER, interface: 'org.freedesktop.DBus.Properties' },
    'PropertiesChanged',
    ([, changed]) => {
      if (Object.keys(changed as object).some((property) => property.startsWith('Block'))) refresh();
    },
    MANAGER.interface,
  );
  bus.watchOwner(MANAGER.name, (owner) => (owner ? refresh() : report([])));
}
