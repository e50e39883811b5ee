// What a PAM service means for this user, as far as the choice of locker needs it.
import { statSync } from 'node:fs';
import { userInfo } from 'node:os';
import type { Pam } from '../../core/choice/backend.ts';
import { emptyAnswerCostsTry, faultIn } from '../../core/pam/factors.ts';
import type { Rule, Stack } from '../../core/pam/stack.ts';
import type { PamReader } from './files.ts';

/** The file with the user's secret for pam_google_authenticator, if it certainly does not exist. */
function missingSecret({ args }: Rule): string | null {
  try {
    const { homedir, username } = userInfo();
    const named = args.findLast((arg) => arg.startsWith('secret='))?.slice('secret='.length);
    const path = (named ?? '~/.google_authenticator')
      .replace(/^~|\$\{HOME\}/g, () => homedir)
      .replace(/\$\{USER\}/g, () => username);
    return path.startsWith('/') && !statSync(path, { throwIfNoEntry: false }) ? path : null;
  } catch {
    return null;
  }
}

/** Without a secret, that module asks nothing under `nullok`, and otherwise accepts no code. */
function forThisUser(stack: Stack): Stack {
  return stack.map((entry) => {
    if ('substack' in entry) return { substack: forThisUser(entry.substack) };
    const secret = entry.module === 'pam_google_authenticator' && !entry.broken && missingSecret(entry);
    if (!secret) return entry;
    const why = `${entry.file} asks for a code, and there is no ${secret}`;
    return { ...entry, broken: { result: entry.args.includes('nullok') ? 'ignore' : 'auth_err', why } };
  });
}

export function inspectService(service: string, reader: PamReader): Pam {
  const { file, auth: rules, usesOther, fault: fatal } = reader.service(service);
  const auth = file === null ? [] : forThisUser(rules);
  const fault = fatal ?? (usesOther ? `${file} has no auth rule` : faultIn(auth));
  return { service, file, fault: file === null ? null : fault, auth, countsEmpty: emptyAnswerCostsTry(auth) };
}
