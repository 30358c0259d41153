// Vitest sends its news in batches, which a worker that hangs or dies never gets to. These are sent at once.
import { parentPort } from 'node:worker_threads';
import type { RunnerTaskResult } from 'vitest';

export type Heartbeat =
  | { readonly is: 'loading' | 'in hooks'; readonly spec: string }
  /** `timeoutMs` is the test's own limit, while its function runs. */
  | { readonly is: 'in test'; readonly id: string; readonly name: string; readonly timeoutMs?: number }
  | { readonly is: 'after test'; readonly id: string; readonly result: RunnerTaskResult | undefined };

export interface HeartbeatMessage {
  readonly fwspecHeartbeat: Heartbeat;
}

export function beat(heartbeat: Heartbeat): void {
  parentPort?.postMessage({ fwspecHeartbeat: heartbeat } satisfies HeartbeatMessage);
}
