// PipeWire's running audio streams, as pw-dump lists them.
import { execFile } from 'node:child_process';
import { promisify } from 'node:util';
import type { Stream } from '../../core/idle/sound.ts';

const MAX_BYTES = 16 * 1024 * 1024;
const DIRECTIONS = new Map<string, Stream['direction']>([
  ['Stream/Output/Audio', 'playback'],
  ['Stream/Input/Audio', 'capture'],
]);

type Fields = Record<string, unknown>;

function fieldsOf(value: unknown): Fields {
  return typeof value === 'object' && value !== null ? (value as Fields) : {};
}

/** pw-dump prints a property as a number or a boolean whenever it looks like one. */
function textOf(value: unknown): string {
  return typeof value === 'object' || value === undefined ? '' : String(value);
}

/** The `info` of each object by its id. Changes during the dump follow as more lists, where null is a removal. */
function objectsOf(dump: string): Map<unknown, Fields> {
  const objects = dump.split(/(?<=^\])\s*(?=^\[)/m).flatMap((list): unknown => JSON.parse(list));
  return new Map(objects.map(fieldsOf).map(({ id, info }) => [id, fieldsOf(info)]));
}

/** Throws if the text is not JSON. */
export function parseStreams(dump: string): Stream[] {
  const objects = objectsOf(dump);
  const propsOf = (id: unknown): Fields => fieldsOf(objects.get(id)?.props);
  const fedBySource = new Set(
    [...objects.values()]
      .filter((link) =>
        /^Audio\/(Source|Duplex)/.test(textOf(propsOf(link['output-node-id'])['media.class'])),
      )
      .map((link) => link['input-node-id']),
  );
  return [...objects].flatMap(([id, { state }]): Stream[] => {
    const props = { ...propsOf(propsOf(id)['client.id']), ...propsOf(id) };
    const get = (key: string): string => textOf(props[key]);
    const direction = DIRECTIONS.get(get('media.class'));
    if (!direction || state !== 'running') return [];
    const [pid, program] = [get('application.process.id'), get('application.process.binary')];
    return [
      {
        direction,
        application: get('application.name') || program || get('node.name'),
        // Each sandbox has its own pids.
        process: pid && `${program} ${pid}`,
        role: get('media.role').toLowerCase(),
        isPlumbing:
          get('node.link-group') !== '' || [get('node.virtual'), get('stream.monitor')].includes('true'),
        hearsSource: fedBySource.has(id) && get('stream.capture.sink') !== 'true',
      },
    ];
  });
}

/** Rejects if pw-dump is missing, fails, prints nonsense or takes too long. */
export async function readStreams(env: NodeJS.ProcessEnv, timeout: number): Promise<Stream[]> {
  const options = { env, timeout, killSignal: 'SIGKILL', maxBuffer: MAX_BYTES } as const;
  return parseStreams((await promisify(execFile)('pw-dump', ['--no-colors'], options)).stdout);
}
