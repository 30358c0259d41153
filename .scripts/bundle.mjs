import { copyFileSync } from 'node:fs';
import { isAbsolute } from 'node:path';
import { build } from 'rolldown';

copyFileSync('src/devices/parts.store', 'dist/src/devices/parts.store');

// Node takes several times longer to load the library's 300 modules than to load them as one. Every worker pays that.
await build({
  input: {
    index: 'dist/src/index.js',
    core: 'dist/src/core.js',
    matchers: 'dist/matchers/index.js',
    'worker-runner': 'dist/src/spec/worker-runner.js',
    // For the benchmark, which measures this build with coverage on.
    'execution-counts': 'dist/src/engine/execution-counts.js',
  },
  external: (id) => !id.startsWith('.') && !isAbsolute(id) && !id.startsWith('dist/'),
  platform: 'node',
  // As deep as the modules' own folders, so that what they find from import.meta.url stays where it is.
  output: { dir: 'dist/src/bundle', cleanDir: true, chunkFileNames: 'shared-[hash].js' },
});
