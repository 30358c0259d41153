// Most of a short run goes on compiling fwspec's own JavaScript. So the build saves V8's bytecode beside the bundle.
import { createRequire } from 'node:module';

export const LIBRARY_FILE = 'library.cjs';
const BYTECODE_FILE = 'library.bytecode';
/** The bytecode holds the name that stack traces show, so it cannot be that of the folder where fwspec is installed. */
export const LIBRARY_IN_TRACES = `/node_modules/fwspec/dist/src/bundle/${LIBRARY_FILE}`;
/** A multiple of 8, so that V8 need not copy what follows. */
const STAMP_BYTES = 64;

// An import would also load all that these modules leave until it is needed.
const require = createRequire(import.meta.url);
const fs = require('node:fs') as typeof import('node:fs');
const { fileURLToPath } = require('node:url') as typeof import('node:url');
const vm = require('node:vm') as typeof import('node:vm');
const { crc32 } = require('node:zlib') as typeof import('node:zlib');

export interface Library {
  readonly exports: Record<string, unknown>;
  /** False if the saved bytecode is missing, cut short, or for another Node or another source. */
  readonly usesBytecode: boolean;
  /** Saves the bytecode of every function that has run so far. */
  saveBytecode(): void;
}

/** V8 itself checks its version, its flags and that the bytecode is whole, but of the source only the length. */
function stampOf(source: Buffer): string {
  return `${process.version} ${process.platform} ${process.arch} ${crc32(source)}\n`.padStart(STAMP_BYTES);
}

function savedBytecode(path: string, stamp: string): Buffer | undefined {
  const saved = fs.existsSync(path) ? fs.readFileSync(path) : undefined;
  return saved?.toString('latin1', 0, stamp.length) === stamp ? saved.subarray(stamp.length) : undefined;
}

/** Runs the library that is in the same folder as the module at `url`. */
export function loadLibrary(url: string): Library {
  const [path, bytecodePath] = [LIBRARY_FILE, BYTECODE_FILE].map((name) => fileURLToPath(new URL(name, url)));
  const bytes = fs.readFileSync(path);
  // The build escapes all that is not ASCII.
  const source = bytes.toString('latin1');
  const stamp = stampOf(bytes);
  // Jest gives each test file an Object and an Error of its own. A script would get Node's, but eval gets those.
  const script =
    vm.runInThisContext('Object') === Object
      ? new vm.Script(source, { filename: LIBRARY_IN_TRACES, cachedData: savedBytecode(bytecodePath, stamp) })
      : undefined;
  const define = (script?.runInThisContext() ?? (0, eval)(`${source}//# sourceURL=${LIBRARY_IN_TRACES}`)) as (
    ...parts: unknown[]
  ) => void;
  const exports = {};
  define(exports, createRequire(path), path);
  return {
    exports,
    usesBytecode: script?.cachedDataRejected === false,
    saveBytecode: () =>
      fs.writeFileSync(bytecodePath, Buffer.concat([Buffer.from(stamp), script!.createCachedData()])),
  };
}
