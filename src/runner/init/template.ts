import { readFileSync } from 'node:fs';
import { OWN_CODE } from '../paths.js';

/** A file that `fwspec init` means to write. */
export interface PlannedFile {
  readonly path: string;
  readonly text: string;
  /** Whether the text goes at the end of a file that is there. */
  readonly isAddition?: boolean;
  /** What the user should know or do once it is there. */
  readonly advice?: string;
  /** The same, if a file of that name was there before. */
  readonly adviceIfKept?: string;
}

/** The text of `templates/<name>.txt`, with each `%NAME%` filled in. */
export function fillTemplate(name: string, values: Readonly<Record<string, string | number>> = {}): string {
  const template = readFileSync(`${OWN_CODE}../templates/${name}.txt`, 'utf8');
  return template.replace(/%([A-Z_]+)%/g, (_, key: string) => String(values[key]));
}
