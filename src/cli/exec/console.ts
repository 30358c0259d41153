import { once } from 'node:events';
import { setImmediate, setTimeout } from 'node:timers/promises';
import type { Uart } from '../../mcu/handles/uart.js';

/** How long input that is piped in may take to show up before the firmware starts without it. */
const INPUT_GRACE_MS = 100;
/** How many turns a line of input waits for firmware that never stops transmitting. */
const MOST_TURNS_HELD = 50;
/** Standard input is paused while this many pieces wait. */
const MOST_LINES_WAITING = 4096;
const LINE = /[^\r\n]*(?:\r\n?|\n)|[^\r\n]+/g;

/** Joins a UART to standard input and output. Input goes in a line at a time, as someone at a terminal would type it. */
export class UartConsole {
  private readonly lines: string[] = [];
  private unwritten: number[] = [];
  private turnsHeld = 0;

  constructor(
    private readonly uart: Uart,
    private readonly onOutput: (bytes: Buffer) => void,
  ) {
    uart.onByte((byte) => this.unwritten.push(byte));
  }

  async open(): Promise<void> {
    const { stdin } = process;
    stdin.on('data', (chunk: Buffer) => {
      for (const [line] of chunk.toString('latin1').matchAll(LINE)) this.lines.push(line);
      if (this.lines.length > MOST_LINES_WAITING) stdin.pause();
    });
    // Input that cannot be read is no input.
    stdin.on('error', () => {});
    if (stdin.isTTY) return;
    const ended = new Promise((resolve) => stdin.once('end', resolve).once('close', resolve));
    await Promise.race([ended, setTimeout(INPUT_GRACE_MS, undefined, { ref: false })]);
  }

  /** To be awaited between stretches of the run. */
  async exchange(): Promise<void> {
    await this.flush();
    await setImmediate();
    const { uart, lines } = this;
    if (lines.length === 0 || uart.pending > 0) return;
    if (!uart.isIdle && this.turnsHeld++ < MOST_TURNS_HELD) return;
    this.turnsHeld = 0;
    uart.send(lines.shift()!, { flowControl: true });
    if (lines.length === 0) process.stdin.resume();
  }

  async close(): Promise<void> {
    process.stdin.destroy();
    await this.flush();
  }

  private async flush(): Promise<void> {
    if (this.unwritten.length === 0) return;
    const bytes = Buffer.from(this.unwritten);
    this.unwritten = [];
    this.uart.clear();
    this.onOutput(bytes);
    const { stdout } = process;
    if (stdout.writable && !stdout.write(bytes)) await once(stdout, 'drain').catch(() => {});
  }
}
