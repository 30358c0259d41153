// Takes a list of specs through Vitest, and goes on with new workers where one has died.
import { setImmediate as nextTurn } from 'node:timers/promises';
import type { RunnerTask } from 'vitest';
import type { TestModule, Vitest } from 'vitest/node';
import { shownPath } from './paths.js';
import { toProblem } from './problems.js';
import { type Problem, plainProblem } from './results.js';
import { type Supervisor, isPoolError } from './supervisor.js';
import type { Activity } from './worker-activity.js';

const MOST_NAMED = 10;

export interface QueueListener {
  hasEnded(spec: string): boolean;
  /** For a spec whose worker died. The module holds the cause. */
  onCutShort(module: TestModule): void;
}

/** Compiles the specs while the workers start, so that they need not wait for each in turn. */
async function compileAhead(vitest: Vitest, specs: readonly string[]): Promise<void> {
  for (const spec of specs) {
    await nextTurn();
    // A spec that does not compile is reported when its worker asks for it.
    await vitest.vite.environments.ssr.transformRequest(spec).catch(() => undefined);
  }
}

/** Gives a spec the results that its worker did not live to send. Tests that never began count as skipped. */
function completeResults(file: RunnerTask, activity: Activity, cause: string): void {
  const results = activity.results();
  const failure = (message: string): RunnerTask['result'] => ({
    state: 'fail',
    errors: [{ name: 'Error', message }],
  });
  const visit = (task: RunnerTask): void => {
    if (task.type === 'suite') task.tasks.forEach(visit);
    else if (task.id === activity.test?.id) task.result = failure(cause);
    else task.result = results.get(task.id) ?? { state: 'skip' };
  };
  visit(file);
  if (activity.test !== undefined) return;
  const moment = activity.isLoading
    ? 'while it loaded this spec'
    : 'between tests, or in beforeAll or afterAll';
  file.result = failure(`${cause}\nThe worker stopped ${moment}.`);
}

function notRun(specs: readonly string[]): Problem {
  const more = specs.length > MOST_NAMED ? ` and ${specs.length - MOST_NAMED} more` : '';
  return plainProblem('Error', `${specs.slice(0, MOST_NAMED).map(shownPath).join(', ')}${more} did not run.`);
}

/** Returns what went wrong outside any spec. */
export async function runQueue(
  vitest: Vitest,
  supervisor: Supervisor,
  specs: readonly string[],
  listener: QueueListener,
): Promise<Problem[]> {
  const problems: Problem[] = [];
  const causes = new Set<string>();
  let waiting = specs;
  for (let before = Infinity; waiting.length > 0 && waiting.length < before;) {
    if (supervisor.interruption !== undefined) break;
    before = waiting.length;
    const [{ testModules, unhandledErrors }] = await Promise.all([
      vitest.runTestSpecifications(waiting.map((file) => vitest.getRootProject().createSpecification(file))),
      compileAhead(vitest, waiting),
    ]);
    const casualties = supervisor.casualties.splice(0);
    const isExplained = casualties.length > 0 || supervisor.interruption !== undefined;
    problems.push(...unhandledErrors.filter((error) => !(isExplained && isPoolError(error))).map(toProblem));
    const blamed = new Set<string>();
    for (const { activity, cause } of casualties) {
      const module = testModules.find(({ moduleId }) => moduleId === activity?.spec);
      if (activity === undefined) causes.add(cause);
      else if (module === undefined || listener.hasEnded(activity.spec)) {
        causes.add(`${shownPath(activity.spec)}: ${cause}`);
        blamed.add(activity.spec);
      } else {
        completeResults(vitest.state.idMap.get(module.id)!, activity, cause);
        listener.onCutShort(module);
      }
    }
    waiting = waiting.filter((spec) => !listener.hasEnded(spec) && !blamed.has(spec));
  }
  if (supervisor.interruption !== undefined) causes.add(supervisor.interruption);
  return [
    ...problems,
    ...[...causes].map((cause) => plainProblem('Error', cause)),
    ...(waiting.length > 0 ? [notRun(waiting)] : []),
  ];
}
