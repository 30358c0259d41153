// Rewrites src/devices/parts.store from a folder of facts, the supplements beside this script and the family layouts.
// The folder has parts/parts.json.gz.
// Usage: npm run build && node .scripts/generate-devices.mjs <folder> && npm run build
import { writeFileSync } from 'node:fs';
import { argv, exit, stderr } from 'node:process';
import { URL } from 'node:url';
import { addAccess } from './devices/access.mjs';
import { addConfig } from './devices/config.mjs';
import { addFields } from './devices/fields.mjs';
import { keepReleasedNames } from './devices/released-names.mjs';
import { addPins } from './devices/pins.mjs';
import { readParts } from './devices/read-parts.mjs';
import { borrowFromRelatives } from './devices/relatives.mjs';
import { storeText } from './devices/write-store.mjs';

const folder = argv[2];
if (folder === undefined) {
  stderr.write('Usage: node .scripts/generate-devices.mjs <folder of device facts>\n');
  exit(2);
}
const parts = readParts(folder);
for (const step of [borrowFromRelatives, addConfig, addPins, addFields, addAccess, keepReleasedNames])
  step(parts);
writeFileSync(new URL('../src/devices/parts.store', import.meta.url), storeText(parts), 'latin1');
