// How trouble is put into words: what it means for the owner, a colon, and the cause.
const EXCERPT = 300;
/** Any other capital may be a name's. */
const PLAIN_OPENING = /^(?:The|An?|No|Nothing|Another|Its?|Lost|Cannot|Skipping)\b/;

/** The message of a problem or a finding. `consequence` has no colon, and `cause` may be a sentence of the log. */
export function because(consequence: string, cause: string): string {
  return `${consequence}: ${cause.replace(PLAIN_OPENING, (word) => word.toLowerCase())}`;
}

export function partsOf(message: string): { consequence: string; cause: string } {
  const [consequence = '', ...causes] = message.split(': ');
  return { consequence, cause: causes.join(': ') };
}

/** One sentence on what happened to a run, with what it said itself. */
export function explained(what: string, output: string): string {
  const said = output.replace(/\nUsage:.*/s, '').trim();
  const excerpt = said.length > 2 * EXCERPT ? `${said.slice(0, EXCERPT)} ... ${said.slice(-EXCERPT)}` : said;
  return excerpt ? `${what}: ${excerpt}` : what;
}
