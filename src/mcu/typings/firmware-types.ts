// How the declarations that `fwspec types` writes reach the methods of an Mcu.
import type { Wrapped } from '../call/wrapped.js';
import type { Pointer } from '../mocks/pointer.js';

/** The type of whatever comes from an image that has no declarations. */
// eslint-disable-next-line @typescript-eslint/no-explicit-any
export type Unknown = any;

/** What `fwspec types` says of an image. */
export interface Firmware {
  /** For each function, its signature as a test calls it and as a stub implements it. */
  functions: object;
  /** The type of each variable. */
  globals: object;
  /** For each SFR, the names of its fields. */
  sfrs: object;
}

/** What can be passed where the C type is unknown. */
export type UntypedArgument =
  number | bigint | string | null | Wrapped | readonly number[] | ArrayBufferView | Pointer;

/** What can be passed for a pointer to `Element`: elements, raw bytes, a `Pointer`, an address or NULL. */
export type PointerArgument<Element> = readonly Element[] | ArrayBufferView | Pointer | number | null;

type Part<F, Key extends keyof Firmware, Default> = 0 extends 1 & F
  ? Default
  : F extends Firmware
    ? F[Key]
    : never;
type Anything = (...args: Unknown[]) => Unknown;
type Functions<F> = Part<F, 'functions', Record<string, { call: Anything; stub: Anything }>>;

export type FunctionName<F> = keyof Functions<F> & string;

type Signature<F, Target, Side extends string> = Target extends keyof Functions<F>
  ? Functions<F>[Target] extends Record<Side, infer Body extends Anything>
    ? Body
    : Anything
  : Anything;

export type CallOf<F, Target> = Signature<F, Target, 'call'>;
export type StubOf<F, Target> = Signature<F, Target, 'stub'>;
export type GlobalsOf<F> = Part<F, 'globals', Record<string, Unknown>>;

type Sfrs<F> = Part<F, 'sfrs', Record<string, string>>;
export type SfrName<F> = keyof Sfrs<F> & string;
export type FieldOf<F, Name> = Name extends keyof Sfrs<F> ? Sfrs<F>[Name] & string : string;
