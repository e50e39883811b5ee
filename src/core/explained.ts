const EXCERPT = 300;

/** One sentence on what happened to a run, with what it said itself. */
export function explained(what: string, output: string): string {
  const said = output.replace(/\nUsage:.*/s, '').trim();
  const excerpt = said.length > 2 * EXCERPT ? `${said.slice(0, EXCERPT)} ... ${said.slice(-EXCERPT)}` : said;
  return excerpt ? `${what}: ${excerpt}` : what;
}
