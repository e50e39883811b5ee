import { connect } from 'node:net';

const ANSWER_MS = 2000;
const LONGEST_REPLY = 4096;

/** One request to a compositor's control socket. The reply ends with the connection, or at `terminator`. */
export function askSocket(socket: string, request: string, terminator?: string): Promise<string> {
  return new Promise((resolve, reject) => {
    const stream = connect(socket).setTimeout(ANSWER_MS, () => stream.destroy(new Error('no answer')));
    let reply = '';
    stream.setEncoding('utf8').on('data', (text: string) => {
      reply += text;
      if (reply.length > LONGEST_REPLY || (terminator && reply.includes(terminator))) stream.destroy();
    });
    stream.on('error', reject).on('close', () => resolve(reply.slice(0, LONGEST_REPLY).trim()));
    stream.write(request);
  });
}
