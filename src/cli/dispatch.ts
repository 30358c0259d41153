import { Command, CommanderError } from 'commander';
import { FwspecError } from '../support/errors.js';
import { version } from '../support/version.js';
import { commands } from './commands.js';
import { ExitStatus } from './exit-status.js';
import { guardStandardStreams } from './standard-streams.js';

function newCommand(name: string, description: string): Command {
  return new Command(name)
    .description(description)
    .exitOverride()
    .showHelpAfterError(`Run '${name} --help' for usage.`)
    .configureOutput({ outputError: (text, write) => write(text.replace(/^error:/, 'fwspec:')) });
}

function commandList(): string {
  const width = Math.max(...commands.map(({ name }) => name.length));
  const rows = commands.map(({ name, summary }) => `  ${name.padEnd(width)}  ${summary}`);
  return `\nCommands (each has its own --help):\n${rows.join('\n')}`;
}

async function main(words: string[]): Promise<void> {
  const args = words[0] === 'help' ? [...words.slice(1), '--help'] : words;
  const entry = commands.find(({ name }) => name === args[0]);
  if (entry === undefined) {
    const command = newCommand('fwspec', 'Unit tests and cycle budgets for PIC24 and dsPIC firmware')
      .version(version)
      .addHelpText('after', commandList);
    (await import('./test.js')).define(command);
    await command.parseAsync(args, { from: 'user' });
    return;
  }
  const command = newCommand(`fwspec ${entry.name}`, entry.summary);
  (await entry.load()).define(command);
  await command.parseAsync(args.slice(1), { from: 'user' });
}

guardStandardStreams();
const words = process.argv.slice(2);
try {
  await main(words);
} catch (error) {
  if (error instanceof CommanderError) {
    process.exitCode = error.exitCode === 0 ? ExitStatus.passed : ExitStatus.misuse;
    if (error.exitCode !== 0) {
      const { removeReportsOfArguments } = await import('../runner/reports/stale-reports.js');
      removeReportsOfArguments(words, !commands.some(({ name }) => name === words[0]));
    }
  } else if (error instanceof FwspecError) {
    process.stderr.write(`fwspec: ${error.message}\n`);
    process.exitCode = ExitStatus.misuse;
  } else {
    throw error;
  }
}
