// How trouble is put into words: what it means for the owner, a colon, and the cause.
const EXCERPT = 300;
/** A line that libwayland prints under WAYLAND_DEBUG: a time, and then an object and its message. */
const WAYLAND_TRACE = /^\S*\[[\d :.]+\].*[@#]\d+/m;
/** The first words that may be put in lower case. Any other may be a name. */
const PLAIN_OPENING = /^(?:The|An?|No|Nothing|Another|Its?|Lost|Cannot|Skipping)\b/;

/** Begins the failures after which a lock is not tried again. */
export const NO_NEW_PROMPT = 'No new password prompt can come';

/** The message of a problem or a finding. `consequence` has no colon, and `cause` may be a sentence of the log. */
export function because(consequence: string, cause: string): string {
  return `${consequence}: ${cause.replace(PLAIN_OPENING, (word) => word.toLowerCase())}`;
}

export function partsOf(message: string): { consequence: string; cause: string } {
  const [consequence = '', ...causes] = message.split(': ');
  return { consequence, cause: causes.join(': ') };
}

/** One sentence on what happened to a run, with the run's own output. */
export function explained(what: string, output: string): string {
  // A trace contains the code of every key, and its cut-off lines cannot be told from other output.
  if (WAYLAND_TRACE.test(output))
    return `${what} (its output is left out, since WAYLAND_DEBUG puts keys there)`;
  const said = output.replace(/\nUsage:.*/s, '').trim();
  const excerpt = said.length > 2 * EXCERPT ? `${said.slice(0, EXCERPT)} ... ${said.slice(-EXCERPT)}` : said;
  return excerpt ? `${what}: ${excerpt}` : what;
}
