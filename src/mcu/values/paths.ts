// The C expressions by which a test names an object: `pid.history[2]`, `queue->length`, `*cursor`.
import { UsageError } from '../../support/errors.js';
import type { Emulator } from '../emulator.js';
import {
  copyOfPlace,
  elementPlace,
  memberPlace,
  noMember,
  offsetPlace,
  targetPlace,
  type Place,
} from './place.js';
import { variablesOf } from './variables.js';

const PATH = /^(\**)((?:.*:)?(?:(?!->)[^.[])*)(.*)$/s;
const STEP = /(\.|->)(\w+)|\[(\d+)\]|.+/gs;

/** `place[index]`, under this name. */
function indexed(emulator: Emulator, place: Place, index: number, step: string, name: string): Place {
  const { type } = place;
  if (type.kind === 'array') return elementPlace(place, index);
  if (type.kind !== 'pointer') throw lacks(place, step);
  if (type.target.size === 0) {
    throw new UsageError(
      `${place.name} is of the type ${type.name}, and the image does not say what that leads to. ` +
        `Give the type: mcu.memory.readValue(mcu.memory.readValue('${place.name}'), 'Type').`,
    );
  }
  const address = copyOfPlace(emulator, place) as number;
  if (address === 0) throw new UsageError(`${place.name} is NULL, so there is no ${name}.`);
  return offsetPlace(targetPlace(emulator, name, type, address), name, type.target, index * type.target.size);
}

function lacks({ name, type }: Place, step: string): UsageError {
  const hint = type.kind === 'pointer' && step.startsWith('.') ? ` Use ${name}->${step.slice(1)}.` : '';
  return new UsageError(`${name} is of the type ${type.name}, so it has no ${step}.${hint}`);
}

function take(emulator: Emulator, from: Place, [step, operator, member, index]: string[]): Place {
  const name = from.name + step;
  if (index !== undefined) return indexed(emulator, from, Number(index), step, name);
  const whole = operator === '->' ? indexed(emulator, from, 0, step, `*${from.name}`) : from;
  if (member === undefined || !('members' in whole.type)) throw lacks(from, step);
  const place = memberPlace(whole, member);
  if (place === undefined) throw noMember(whole, member);
  return { ...place, name };
}

/** Pointers are followed as they are now. */
export function placeAt(emulator: Emulator, path: string): Place {
  if (path.startsWith('&'))
    throw new UsageError(`For ${path}, use mcu.memory.pointerTo('${path.slice(1)}').`);
  const [, stars, name, steps] = PATH.exec(path)!;
  const variables = variablesOf(emulator.image);
  let place: Place | undefined = variables.find(name);
  if (place === undefined) throw variables.unknown(name);
  for (const step of steps.matchAll(STEP)) place = take(emulator, place, step);
  for (const star of stars) place = indexed(emulator, place, 0, star, star + place.name);
  return place;
}
