// What an image does not say about its board, for the commands that run one without a spec.
import { InvalidArgumentError, type Command } from 'commander';
import type { McuOptions } from '../mcu/options.js';
import { FwspecError } from '../support/errors.js';

export interface BoardOptions {
  readonly fcy?: number;
  readonly crystalHz?: number;
  readonly configWord?: Readonly<Record<string, number>>;
  readonly deviceId?: number;
  readonly deviceRevision?: number;
}

export function wholeNumber(text: string): number {
  const number = Number(text.replaceAll('_', ''));
  if (Number.isSafeInteger(number) && number > 0) return number;
  throw new InvalidArgumentError('Write a whole number above 0, such as 4000000 or 4e6.');
}

function addConfigWord(text: string, words: BoardOptions['configWord']): Record<string, number> {
  const [, name, value] = /^(\w+)=(0x[\da-f]+|\d+)$/i.exec(text) ?? [];
  if (name === undefined) throw new InvalidArgumentError('Write a name and a value, such as FWDT=0xFF7F.');
  return { ...words, [name]: Number(value) };
}

export function takesBoardOptions(command: Command): Command {
  return command
    .option('--crystal-hz <hertz>', 'the frequency of the external crystal or clock', wholeNumber)
    .option('--fcy <hertz>', 'the instruction clock, in place of what the oscillator would give', wholeNumber)
    .option('--config-word <name=value>', 'replace a configuration word; can be repeated', addConfigWord)
    .option('--device-id <n>', 'what firmware reads at 0xFF0000', wholeNumber)
    .option('--device-revision <n>', 'what firmware reads at 0xFF0002', wholeNumber);
}

export function boardOf({ fcy, crystalHz, configWord, deviceId, deviceRevision }: BoardOptions): McuOptions {
  return { fcy, crystalHz, config: configWord, deviceId, deviceRevision };
}

/** The chip's messages name its options as a spec writes them. */
export function withFlagNames(message: string): string {
  return message
    .replace(/(?<=option (?:crystalHz or )?)fcy\b/g, '--fcy')
    .replace(/(?<=option )crystalHz\b/g, '--crystal-hz')
    .replace(/(?<=option )config\b/g, '--config-word');
}

/** Runs a command, so that its errors name these options as flags. */
export async function namingFlags(action: () => void | Promise<void>): Promise<void> {
  try {
    await action();
  } catch (error) {
    if (error instanceof FwspecError) error.message = withFlagNames(error.message);
    throw error;
  }
}
