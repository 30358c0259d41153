import { existsSync } from 'node:fs';
import { join, posix } from 'node:path';
import { findFiles } from '../discovery.js';
import { relativePath, repositoryRoot, textOfFile } from '../paths.js';
import { type Installation, shellText } from './installation.js';
import { type PlannedFile, fillTemplate } from './template.js';

export type CiService = 'github' | 'gitlab';

const GITLAB_FILE = '.gitlab-ci.yml';

/** JSON's quoting is also YAML's. */
const yamlText = (text: string): string => (/^[a-z.][\w./ -]*$/i.test(text) ? text : JSON.stringify(text));

function likelyService(top: string): CiService {
  const isOnGitlab =
    existsSync(join(top, GITLAB_FILE)) || /url\s*=.*gitlab/i.test(textOfFile(join(top, '.git/config')));
  return isOnGitlab ? 'gitlab' : 'github';
}

const usesLfs = (top: string): boolean =>
  findFiles(top, ['**/.gitattributes']).some((file) => /^[^#\n]*\bfilter=lfs\b/m.test(textOfFile(file)));

/** A stage that the pipeline has: one for tests, or else the last before anything is shipped. */
function gitlabStage(pipeline: string): string {
  const text = pipeline.replace(/(^|\s)#.*|\r/gm, '');
  const [, flow, block] = /^["']?stages["']?\s*:\s*?(?:\[([^\]]*)\]|\n((?:\s*-.*\n?)+))/m.exec(text) ?? [];
  const stages = (flow?.split(',') ?? block?.split(/^\s*-/m) ?? [])
    .map((name) => name.trim().replace(/^(["'])(.*)\1$/, '$2'))
    .filter((name) => /^\w/.test(name));
  if (stages.length === 0) {
    // Stages may be set where they cannot be read, and every pipeline has .post.
    const others = text.replace(/^.*fwspec.*\.yml.*$/gm, '');
    return /^stages\b|^include\b.*\.ya?ml|^include:\s*-/m.test(others) ? '.post' : 'test';
  }
  const shipping = stages.findIndex((name) => /deploy|release|publish/i.test(name));
  const before = shipping < 0 ? stages : stages.slice(0, Math.max(1, shipping));
  return before.find((name) => /test|check|verif/i.test(name)) ?? before.at(-1)!;
}

/**
 * Each project of a repository gets a job of its own. The first is `fwspec`, and the others are named after
 * their folders. `isAnothers` says whether a name is in use for another folder.
 */
function jobName(directory: string, isAnothers: (name: string) => boolean): string {
  const own = `fwspec-${
    directory
      .toLowerCase()
      .match(/[a-z\d]+/g)
      ?.join('-') ?? 'top'
  }`;
  for (let number = 0; ; number++) {
    const name = ['fwspec', own][number] ?? `${own}-${number}`;
    if (!isAnothers(name)) return name;
  }
}

/** Whether the text of a job was written for another folder. One that names none runs at the top. */
function runsElsewhere(job: string, directory: string): boolean {
  const places = [...job.matchAll(/(?:working-directory:|-\s+"?cd) (.*)/g)].map(([, place]) => place);
  const bare = (text: string): string => text.replace(/["'\\\s]/g, '').replace(/^\.\/|\/$/g, '');
  return job !== '' && !(places.length > 0 ? places : ['.']).map(bare).includes(bare(directory));
}

/** A job that runs the specs under `root`, placed where the service looks: at the top of the repository. */
export function planWorkflow(
  root: string,
  { install, command, advice }: Installation,
  service: CiService | undefined,
): PlannedFile {
  const top = repositoryRoot(root) ?? root;
  const directory = relativePath(top, root) || '.';
  const values = {
    INSTALL: yamlText(install),
    FWSPEC: command,
    REPORTS: yamlText(posix.join(directory, 'reports')),
  };
  if ((service ?? likelyService(top)) === 'github') {
    const fileOf = (name: string): string => join(top, `.github/workflows/${name}.yml`);
    const name = jobName(directory, (each) => runsElsewhere(textOfFile(fileOf(each)), directory));
    const text = fillTemplate('github.yml', {
      ...values,
      NAME: name,
      DIRECTORY: yamlText(directory),
      LFS: usesLfs(top) ? '\n        with:\n          lfs: true' : '',
    });
    return { path: fileOf(name), text, advice };
  }

  const pipelineFile = join(top, GITLAB_FILE);
  const pipeline = textOfFile(pipelineFile);
  const ownFile = (name: string): string => join(top, `${name}.gitlab-ci.yml`);
  const inPipeline = (name: string): string | undefined =>
    new RegExp(`^${name}:.*(\\r?\\n([ \\t#].*)?)*`, 'm').exec(pipeline)?.[0];
  const name = jobName(directory, (each) =>
    runsElsewhere(inPipeline(each) ?? textOfFile(ownFile(each)), directory),
  );
  const text = fillTemplate('gitlab.yml', {
    ...values,
    NAME: name,
    STAGE: yamlText(gitlabStage(pipeline)),
    CHANGE_DIRECTORY: directory === '.' ? '' : `\n    - ${yamlText(`cd ${shellText(directory)}`)}`,
    JUNIT: yamlText(posix.join(directory, 'reports/junit.xml')),
  });
  if (!existsSync(pipelineFile) || inPipeline(name) !== undefined)
    return { path: pipelineFile, text, advice };
  const included = `${name}.gitlab-ci.yml`;
  const step = /^include\s*:/m.test(pipeline)
    ? `Add ${included} to the list under 'include:' in ${GITLAB_FILE}.`
    : `Add 'include: ${included}' to ${GITLAB_FILE}.`;
  const reminder = pipeline.includes(included) ? undefined : `${step} Until then the job does not run.`;
  return {
    path: ownFile(name),
    text,
    advice: [reminder, advice].filter(Boolean).join('\n'),
    adviceIfKept: reminder,
  };
}
