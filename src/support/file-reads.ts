// Lets the runner learn which firmware files a spec depends on, however the spec loads them.
let observer: ((path: string) => void) | undefined;

export function observeFileReads(listener: (path: string) => void): void {
  observer = listener;
}

/** `path` is absolute, and need not exist. */
export function noteFileRead(path: string): void {
  observer?.(path);
}
