import type { Command } from 'commander';

/** The parsed options of a command that takes an image; they go to `loadImage` as they are. */
export interface ImageOptions {
  readonly device?: string;
  readonly symbols?: string;
}

/** Adds the `<image>` argument with `--device` and `--symbols`. */
export function takesImage(command: Command): Command {
  return takesImageOptions(command.argument('<image>', 'an ELF, COFF or Intel HEX file'));
}

export function takesImageOptions(command: Command): Command {
  return command
    .option('-d, --device <name>', 'the part, such as PIC24FJ64GA002; a HEX file needs it')
    .option('--symbols <file>', 'a linker map, an ELF or a COFF that names the addresses of a HEX file');
}
