import { fileURLToPath, URL } from 'node:url';
import { defineConfig } from 'vitest/config';

const built = (path) => fileURLToPath(new URL(`dist/${path}`, import.meta.url));

export default defineConfig({
  test: {
    // Tests also reach internals, through #src, so in process they use the modules that the bundle is made from.
    alias: [
      { find: /^fwspec$/, replacement: built('src/index.js') },
      { find: /^fwspec\/core$/, replacement: built('src/core.js') },
      { find: /^fwspec\/matchers$/, replacement: built('matchers/index.js') },
    ],
    include: ['test/**/*.test.ts'],
    setupFiles: ['test/support/start-compiler.ts'],
    testTimeout: 120_000,
    hookTimeout: 120_000,
    isolate: false,
    maxWorkers: '100%',
    // Tests run the built package as Node loads it. Transformed by Vitest, it is many times slower.
    server: { deps: { external: [/\/dist\//] } },
  },
});
