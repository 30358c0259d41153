import { oneLine } from '../runner/reports/text.js';
import { isCiSet } from '../support/environment.js';

/** Work that ends sooner needs no sign of life. */
const QUIET_MS = 1000;
export const PROGRESS_INTERVAL_MS = 200;
const ERASE_LINE = '\r\x1b[K';

type Terminal = Pick<NodeJS.WriteStream, 'isTTY' | 'columns' | 'write'>;

/** One line that says how far long work has come. Only a person at a terminal sees it. */
export class ProgressLine {
  private readonly isWatched: boolean;
  private nextAt = Date.now() + QUIET_MS;
  private isShown = false;

  constructor(
    private readonly terminal: Terminal = process.stderr,
    env = process.env,
  ) {
    // Some CI services give their jobs a terminal.
    this.isWatched = terminal.isTTY === true && env.TERM !== 'dumb' && !isCiSet(env);
  }

  show(describe: () => string): void {
    if (!this.isWatched || Date.now() < this.nextAt) return;
    this.nextAt = Date.now() + PROGRESS_INTERVAL_MS / 2;
    this.isShown = true;
    // With wrapping off, wide characters cannot spill into a second row, which would stay behind.
    const text = oneLine(describe()).slice(0, (this.terminal.columns || 80) - 1);
    this.terminal.write(`${ERASE_LINE}\x1b[?7l${text}\x1b[?7h`);
  }

  /** Call it before anything else is printed. */
  clear(): void {
    if (this.isShown) this.terminal.write(ERASE_LINE);
    this.isShown = false;
  }
}
