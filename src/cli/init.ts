import { join } from 'node:path';
import { type Command, Option } from 'commander';
import { planIgnores, planTsconfig } from '../runner/init/editor-files.js';
import { planFirstSpec } from '../runner/init/first-spec.js';
import { installationFor } from '../runner/init/installation.js';
import { type PlannedFile, fillTemplate } from '../runner/init/template.js';
import { type CiService, planWorkflow } from '../runner/init/workflow.js';
import { configIn } from '../runner/project.js';
import { kindOfPath, shownPath } from '../runner/paths.js';
import { withPathsFrom } from '../spec/image-paths.js';
import { resolveTyped } from '../support/paths.js';
import { appendToFile, createFile } from '../support/write-file.js';
import { type ImageOptions, takesImageOptions } from './image-options.js';
import { ProgressLine } from './progress.js';

interface InitOptions extends ImageOptions {
  readonly workflow?: CiService | 'none';
}

const indented = (advice?: string): string =>
  advice === undefined ? '' : `\n${advice.replace(/^/gm, '      ')}`;

/** Says what became of the file. */
function create({ path, text, advice, adviceIfKept, isAddition }: PlannedFile): string {
  if (isAddition && text !== '' && kindOfPath(path) === 'file') {
    appendToFile(path, text);
    return `Added ${text.match(/^\S+\/(?=\r?$)/gm)!.join(', ')} to ${shownPath(path)}`;
  }
  if (!createFile(path, text))
    return `Kept  ${shownPath(path)}, which is already there${indented(adviceIfKept)}`;
  return `Wrote ${shownPath(path)}${indented(advice)}`;
}

function init(image: string | undefined, { workflow, ...imageOptions }: InitOptions): void {
  const root = process.cwd();
  const installation = installationFor(root);
  const progress = new ProgressLine();
  const wanted = { ...withPathsFrom(root, imageOptions), path: image && resolveTyped(root, image) };
  const specFiles = planFirstSpec(root, wanted, (path) => progress.show(() => `Trying ${shownPath(path)}`));
  progress.clear();
  const files = [
    { path: configIn(root) ?? join(root, 'fwspec.config.ts'), text: fillTemplate('fwspec.config.ts') },
    ...specFiles,
    planTsconfig(root),
    planIgnores(root),
    ...(workflow === 'none' ? [] : [planWorkflow(root, installation, workflow)]),
  ];
  for (const file of files) process.stdout.write(`${create(file)}\n`);
  process.stdout.write(`\nNow run '${installation.command}'.\n`);
}

export function define(command: Command): void {
  takesImageOptions(
    command.argument('[image]', 'the ELF or HEX file to test (default: the likeliest one found)'),
  )
    .addOption(
      new Option(
        '--workflow <service>',
        'the CI service (default: gitlab where the repository uses it, else github)',
      ).choices(['github', 'gitlab', 'none']),
    )
    .action(init);
}
