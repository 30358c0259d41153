// What to say of a name that is in the source and can never be in the image.
import type { Image } from '../image/image.js';
import { enumeratorsOf } from './values/named-types.js';

/** Macros that look like functions, and the functions that they call in one release or another. */
const EXPANSIONS: readonly (readonly [macro: RegExp, functions: readonly string[]])[] = [
  [/^__delay_[mu]s$/, ['__delay32']],
  [/^x(Queue(Send(ToBack|ToFront)?|Overwrite)|SemaphoreGive)$/, ['xQueueGenericSend']],
  [
    /^x(Queue(Send(ToBack|ToFront)?|Overwrite)|SemaphoreGive)FromISR$/,
    ['xQueueGenericSendFromISR', 'xQueueGiveFromISR'],
  ],
  [/^x(QueueReceive|QueuePeek|SemaphoreTake)$/, ['xQueueSemaphoreTake', 'xQueueGenericReceive']],
  [/^[xv](QueueCreate|SemaphoreCreateBinary)$/, ['xQueueGenericCreate']],
  [/^xSemaphoreCreateMutex$/, ['xQueueCreateMutex']],
  [/^xTaskCreate$/, ['xTaskGenericCreate']],
  [/^xTaskNotify(Give)?$/, ['xTaskGenericNotify']],
  [/^xTimer(Start|Stop|Reset|ChangePeriod)$/, ['xTimerGenericCommand']],
];
const BUILT_IN = /^(__builtin_\w+|Nop|ClrWdt|Sleep|Idle)$/;
/** `BME280_FORCED_MODE`, `portENTER_CRITICAL`, `_LATB5`. */
const MACRO_STYLE = /^([a-z]*[A-Z][A-Z\d]*(_[A-Z\d]+)+|_[A-Z][A-Z\d]+)$/;

/** A sentence with a leading space; undefined where nothing suggests a macro. */
export function macroHint(image: Image, name: string): string | undefined {
  const isLinked = (each: string): boolean => image.symbols.named(each).length > 0;
  if (image.symbols.all.some((symbol) => symbol.name.toLowerCase() === name.toLowerCase())) return undefined;
  const value = enumeratorsOf(image).get(name);
  if (value !== undefined)
    return ` It is a member of an enum, with the value ${value}: give it as the string '${name}'.`;
  const functions = EXPANSIONS.find(([macro]) => macro.test(name))?.[1];
  if (functions === undefined && !BUILT_IN.test(name) && !MACRO_STYLE.test(name)) return undefined;
  const called = functions?.find(isLinked);
  return called === undefined
    ? ' A macro is not in the image: use the value, variable or function that it expands to.'
    : ` It is a macro, and a macro is not in the image. Use ${called}, which it calls.`;
}
