/** Every CI service sets this variable. */
export function isCi(): boolean {
  return !/^(|0|false)$/i.test(process.env.CI ?? '');
}
