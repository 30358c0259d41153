import { performance } from 'node:perf_hooks';
import process from 'node:process';

/** The seconds that `action` takes by the clock, and those of all the threads of this process. */
export function timed(action) {
  const [start, usage] = [performance.now(), process.cpuUsage()];
  action();
  const { user, system } = process.cpuUsage(usage);
  return { wall: (performance.now() - start) / 1000, cpu: (user + system) / 1e6 };
}
