/** A C type, with typedefs and qualifiers resolved. Sizes are bytes. `name` is its C spelling, typedef name first. */
export type CType =
  | { readonly kind: 'void'; readonly name: string; readonly size: 0 }
  | IntegerType
  | { readonly kind: 'float'; readonly name: string; readonly size: number }
  | EnumType
  | PointerType
  | ArrayType
  | StructType
  | FunctionType;

export interface IntegerType {
  readonly kind: 'integer';
  readonly name: string;
  readonly size: number;
  readonly signed: boolean;
  /** `char` is plain char, which holds text. */
  readonly role: 'number' | 'char' | 'bool';
  /** For `_Fract` and `_Accum`: how many of its bits lie behind the point. */
  readonly fractionBits?: number;
}

export interface EnumType {
  readonly kind: 'enum';
  readonly name: string;
  readonly size: number;
  readonly signed: boolean;
  readonly values: ReadonlyMap<string, number>;
}

/** What a qualifier such as `__eds__` says. `external` is any memory outside the chip. */
export type AddressSpace = 'psv' | 'prog' | 'eds' | 'pack_upper_byte' | 'pmp' | 'external';

export interface PointerType {
  readonly kind: 'pointer';
  readonly name: string;
  readonly size: number;
  readonly target: CType;
  readonly targetIsConst: boolean;
  /** Absent for a plain pointer, and where the image does not say. */
  readonly space?: AddressSpace;
}

export interface ArrayType {
  readonly kind: 'array';
  readonly name: string;
  readonly size: number;
  readonly element: CType;
  /** 0 where the declaration gives none. */
  readonly length: number;
  /** The declaration gives no length, as for a flexible array member. */
  readonly isOpen?: boolean;
}

export interface Member {
  /** Empty for an anonymous struct or union, whose members belong to the parent. */
  readonly name: string;
  readonly type: CType;
  readonly offset: number;
  /** For a bit field: its place in the little-endian integer that starts at `offset`. */
  readonly bits?: { readonly lowest: number; readonly width: number };
}

export interface StructType {
  readonly kind: 'struct' | 'union';
  readonly name: string;
  readonly size: number;
  readonly members: readonly Member[];
  /** In bytes, where a test has stated it. No image records `packed` or `aligned`. */
  readonly alignment?: 1 | 2;
}

/** Where a function keeps a parameter, which need not be where it arrives. */
export type ParameterHome = { readonly register: number } | { readonly frameOffset: number };

export interface Parameter {
  readonly name: string;
  readonly type: CType;
  readonly home?: ParameterHome;
}

export interface FunctionType {
  readonly kind: 'function';
  readonly name: string;
  readonly size: 0;
  readonly returns: CType;
  readonly parameters: readonly Parameter[];
  readonly variadic: boolean;
  /** COFF records no parameters for a function that is only pointed to. */
  readonly lacksParameters?: boolean;
  /** COFF records `long long` as `long`, every pointer as a plain one, and no `...`. */
  readonly isApproximate?: boolean;
}

export interface SourceLocation {
  /** As the compiler recorded it, with forward slashes; often relative. */
  readonly file: string;
  readonly line: number;
  /** Where the compiler ran, with forward slashes; often on another machine. */
  readonly directory?: string;
}

export interface CFunction {
  readonly name: string;
  readonly type: FunctionType;
  /** Absent for a function that is only declared, or exists only inlined. */
  readonly address?: number;
  readonly isStatic: boolean;
  readonly location?: SourceLocation;
  /** The functions into which the compiler copied its body. */
  readonly inlinedInto: readonly string[];
  /** The compiler marked it for inlining. A copy that merged into its caller's code is not in `inlinedInto`. */
  readonly mayBeInlined?: boolean;
  /** The symbols of specialised copies, such as `clamp.clone.0`. Some callers call those, with other arguments. */
  readonly clones?: readonly string[];
}

export interface CVariable {
  readonly name: string;
  readonly type: CType;
  /** Absent for a declaration, such as an SFR. */
  readonly address?: number;
  readonly isStatic: boolean;
  readonly isConst: boolean;
  /** It is volatile, or a part of it is. COFF does not say. */
  readonly isVolatile?: true;
  /** The function in which a static local is declared. */
  readonly scope?: string;
  readonly location?: SourceLocation;
}

/** The instructions from `start` up to `end` come from this line. */
export interface LineRange extends SourceLocation {
  readonly start: number;
  readonly end: number;
}

/** What DWARF or COFF says about the C source. Each part is read when first asked for. */
export interface DebugInfo {
  /** Definitions first. Statics in different files can share a name. */
  functionsNamed(name: string): readonly CFunction[];
  variablesNamed(name: string): readonly CVariable[];
  /** The function whose first instruction is at this address. */
  functionAt(address: number): CFunction | undefined;
  /** A typedef, where the types of functions and variables do not carry such names. */
  typeNamed?(name: string): CType | undefined;
  lineAt(address: number): SourceLocation | undefined;
  readonly functions: readonly CFunction[];
  readonly variables: readonly CVariable[];
  /** In address order. */
  readonly lines: readonly LineRange[];
  /** Such as `XC16 2.10`. */
  readonly compiler: string | undefined;
}
