/** Every CI service sets this variable. */
export function isCiSet(env = process.env): boolean {
  return !/^(|0|false)$/i.test(env.CI ?? '');
}
