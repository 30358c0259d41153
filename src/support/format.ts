/** An unsigned number as `0x00FF`. */
export function hex(value: number | bigint, digits = 4): string {
  return `0x${value.toString(16).toUpperCase().padStart(digits, '0')}`;
}

/** A program address as `0x0002A4`. */
export function programAddress(address: number): string {
  return hex(address, 6);
}

/** `1,024`, the same in every locale. */
export function grouped(value: number): string {
  return String(value).replace(/\B(?<!\.\d*)(?=(\d{3})+(?!\d))/g, ',');
}

/** A measured value, to five digits: `1,812.5`. */
export function significant(value: number): string {
  return grouped(Math.abs(value) >= 1e5 ? Math.round(value) : Number(value.toPrecision(5)));
}

/** `1 cycle`, `1,024 cycles`. */
export function counted(count: number, noun: string): string {
  return `${grouped(count)} ${noun}${count === 1 ? '' : 's'}`;
}

/** For the start of a sentence. */
export function capitalised(text: string): string {
  return text[0].toUpperCase() + text.slice(1);
}
