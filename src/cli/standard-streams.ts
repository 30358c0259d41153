import { fstatSync } from 'node:fs';
import { writeAll } from '../support/write-file.js';
import { ExitStatus } from './exit-status.js';

/** Node writes to a redirected stream once, and drops whatever the disk did not take. */
function writeWhole(stream: NodeJS.WriteStream & { fd: number }): void {
  stream._write = (chunk: Buffer, _encoding, done) => {
    try {
      writeAll(stream.fd, chunk);
    } catch (error) {
      return done(error as Error);
    }
    done();
  };
}

/** Makes output that is lost fail the command. */
export function guardStandardStreams(): void {
  let loss: Error | undefined;
  for (const stream of [process.stdout, process.stderr]) {
    if (fstatSync(stream.fd).isFile()) writeWhole(stream);
    stream.on('error', (error: NodeJS.ErrnoException) => {
      // A reader that has seen enough, such as `head`, is no error.
      if (error.code !== 'EPIPE') loss ??= error;
    });
  }
  process.on('exit', () => {
    if (loss === undefined) return;
    process.exitCode = ExitStatus.misuse;
    process.stderr.write(`fwspec: Cannot write the output: ${loss.message}\n`);
  });
}
