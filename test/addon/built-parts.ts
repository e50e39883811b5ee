// The product finds its native parts from its bundle's place, and these tests run it unbundled.
import { fileURLToPath } from 'node:url';
import { vi } from 'vitest';

vi.mock('../../src/common/paths.ts', async (original) => ({
  ...(await original<object>()),
  nativeFile: (name: string) => fileURLToPath(new URL(`../../build/Release/${name}`, import.meta.url)),
}));
