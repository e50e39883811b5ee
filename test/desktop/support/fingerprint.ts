// The real fprintd and pam_fprintd, with libfprint's virtual reader.
import { extendTree } from '../../bed/tree.ts';

export function fingerprintTree(): Promise<string> {
  return extendTree('fingerprint-tree', ['fprintd', 'libpam-fprintd']);
}
