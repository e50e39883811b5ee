/** Wayfire's own limit for one message. */
const MAX_FRAME_BYTES = 1024 * 1024;
const HEADER_BYTES = 4;

export type Message = Readonly<Record<string, unknown>>;

/** A frame is a 4-byte little-endian length, then that many bytes of JSON. */
export function encodeFrame(message: Message): Buffer {
  const body = Buffer.from(JSON.stringify(message));
  const header = Buffer.alloc(HEADER_BYTES);
  header.writeUInt32LE(body.length);
  return Buffer.concat([header, body]);
}

function parseMessage(json: string): Message {
  const message: unknown = JSON.parse(json);
  if (typeof message !== 'object' || message === null) throw new Error('a message is not a JSON object');
  return message as Message;
}

/** Finds the messages in a stream that may be cut anywhere. */
export class FrameDecoder {
  private pending: Buffer = Buffer.alloc(0);

  /** Yields what `chunk` completes. Throws at a bad frame, after which the stream cannot be followed. */
  *push(chunk: Buffer): Generator<Message> {
    this.pending = Buffer.concat([this.pending, chunk]);
    while (this.pending.length >= HEADER_BYTES) {
      const length = this.pending.readUInt32LE();
      if (length > MAX_FRAME_BYTES)
        throw new Error(`a message of ${length} bytes is over the limit of 1 MiB`);
      const end = HEADER_BYTES + length;
      if (this.pending.length < end) return;
      const json = this.pending.toString('utf8', HEADER_BYTES, end);
      this.pending = this.pending.subarray(end);
      yield parseMessage(json);
    }
  }
}
