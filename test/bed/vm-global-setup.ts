// Does the slow, cached work before the first test's clock starts.
import { nativeBuild } from './product.ts';
import { vmImage } from './vm-image.ts';
import { pluginBuild } from './vm-wayfire.ts';

export async function setup(): Promise<void> {
  if (process.getuid?.() !== 0) throw new Error('The virtual machine needs root. Run: npm run test:vm');
  await Promise.all([vmImage(), nativeBuild().then(pluginBuild)]);
}
