import { defineConfig } from 'vitest/config';

const VM = {
  globalSetup: ['test/bed/vm-global-setup.ts'],
  isolate: false,
  maxWorkers: Number(process.env.BED_WORKERS ?? 2),
  sequence: { groupOrder: 2 },
  testTimeout: 1_800_000,
  hookTimeout: 900_000,
};

export default defineConfig({
  test: {
    globalSetup: ['test/skips.ts'],
    projects: [
      {
        test: { name: 'unit', include: ['test/unit/**/*.test.ts'], testTimeout: 60_000, hookTimeout: 60_000 },
      },
      // In CI it gets only the time that the desktop tests leave.
      { test: { name: 'model', include: ['test/model/**/*.test.ts'], testTimeout: 3_600_000 } },
      {
        test: {
          name: 'addon',
          include: ['test/addon/**/*.test.ts'],
          setupFiles: ['test/addon/built-parts.ts'],
          testTimeout: 60_000,
        },
      },
      {
        test: {
          name: 'native',
          include: ['test/native/**/*.test.ts'],
          globalSetup: ['test/native/build.ts'],
          testTimeout: 180_000,
          hookTimeout: 180_000,
        },
      },
      {
        test: {
          name: 'desktop',
          include: ['test/desktop/**/*.test.ts'],
          globalSetup: ['test/bed/global-setup.ts'],
          // A worker keeps its container from one file to the next.
          isolate: false,
          maxWorkers: Number(process.env.BED_WORKERS ?? 3),
          sequence: { groupOrder: 1 },
          testTimeout: 360_000,
          hookTimeout: 360_000,
        },
      },
      // A worker keeps its machine within a project. They start in the order of their names,
      // and Hyprland's files are the longest.
      { test: { ...VM, name: 'vm-hyprland', include: ['test/vm/hyprland-*.test.ts'] } },
      {
        test: { ...VM, name: 'vm-wlroots', include: ['test/vm/*.test.ts'], exclude: ['test/vm/hyprland-*'] },
      },
    ],
  },
});
