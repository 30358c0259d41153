import type { Emulator } from '../emulator.js';
import { liveObject, type Accessor } from './strict-object.js';
import { variablesOf } from '../values/variables.js';
import { accessorOf } from '../values/view.js';

export function globalsOf(emulator: Emulator): Record<string, unknown> {
  const variables = variablesOf(emulator.image);
  return liveObject({
    names: () => variables.all.keys(),
    find(name): Accessor<unknown> | undefined {
      const variable = variables.find(name);
      return variable && accessorOf(emulator, variable);
    },
    unknown: (name) => variables.unknown(name),
  });
}
