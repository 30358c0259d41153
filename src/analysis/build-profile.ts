import { Arrival, type CallNode } from '../cpu/call-node.js';
import type { Image } from '../image/image.js';
import { programAddress } from '../support/format.js';
import type { CallTreeNode, FunctionProfile, Profile } from './profile.js';
import { speedscopeFile } from './speedscope.js';

type Identity = Pick<FunctionProfile, 'name' | 'address' | 'file' | 'line'>;
type Tally = Identity & { calls: number; selfCycles: number; totalCycles: number };
type Branch = Tally & { children: Branch[] };

// The walks here keep their own stacks, since recursion in firmware can be deeper than JavaScript's.

/** The cycles spent in exception handlers and what they called. */
export function handlerCycles(root: CallNode): number {
  let cycles = 0;
  const outside = [root];
  const inside: CallNode[] = [];
  for (let node = outside.pop(); node !== undefined; node = outside.pop()) {
    for (const child of node.children) (child.arrival === Arrival.Exception ? inside : outside).push(child);
  }
  for (let node = inside.pop(); node !== undefined; node = inside.pop()) {
    cycles += node.selfCycles;
    inside.push(...node.children);
  }
  return cycles;
}

function identify(image: Image, address: number): Identity {
  const symbol = image.symbols.functionAt(address);
  const start = symbol?.address ?? address;
  const source = image.debug?.functionAt(start)?.location ?? image.debug?.lineAt(start);
  return {
    name: symbol?.name ?? programAddress(address),
    address: start,
    file: source?.file,
    line: source?.line,
  };
}

/** Handlers become outermost functions, so that what they interrupted is not charged for them. */
function buildTree(image: Image, outermost: readonly CallNode[]): Branch[] {
  const tree: Branch[] = [];
  const created: Branch[] = [];
  const pending = outermost.map((node): [CallNode, Branch[]] => [node, tree]);
  for (const [node, callers] of pending) {
    const siblings = node.arrival === Arrival.Exception ? tree : callers;
    // A function pointer to high flash leads to a nameless GOTO, which counts as part of its target.
    const [only] = node.children;
    const isHandle =
      node.children.length === 1 &&
      only.arrival === Arrival.TailCall &&
      !image.symbols.functionAt(node.address);
    const identity = identify(image, isHandle ? only.address : node.address);
    let branch = siblings.find((sibling) => sibling.address === identity.address);
    if (branch === undefined) {
      branch = { ...identity, calls: 0, selfCycles: 0, totalCycles: 0, children: [] };
      siblings.push(branch);
      created.push(branch);
    }
    if (!isHandle) branch.calls += node.calls;
    branch.selfCycles += node.selfCycles;
    for (const child of node.children) pending.push([child, isHandle ? siblings : branch.children]);
  }
  const matters = (branch: Branch): boolean => branch.totalCycles > 0 || branch.calls > 0;
  for (const branch of created.reverse()) {
    branch.children = branch.children.filter(matters);
    branch.totalCycles = branch.children.reduce(
      (total, child) => total + child.totalCycles,
      branch.selfCycles,
    );
  }
  return tree.filter(matters);
}

function tallyFunctions(tree: readonly CallTreeNode[]): FunctionProfile[] {
  const tallies = new Map<number, Tally>();
  const active = new Set<number>();
  // A number on the stack marks the end of that function's outermost call.
  const pending: (CallTreeNode | number)[] = [...tree];
  for (let node = pending.pop(); node !== undefined; node = pending.pop()) {
    if (typeof node === 'number') {
      active.delete(node);
      continue;
    }
    const { name, address, file, line } = node;
    const tally = tallies.get(address) ?? {
      name,
      address,
      file,
      line,
      calls: 0,
      selfCycles: 0,
      totalCycles: 0,
    };
    tallies.set(address, tally);
    tally.calls += node.calls;
    tally.selfCycles += node.selfCycles;
    if (!active.has(address)) {
      tally.totalCycles += node.totalCycles;
      active.add(address);
      pending.push(address);
    }
    pending.push(...node.children);
  }
  return [...tallies.values()].sort((a, b) => b.selfCycles - a.selfCycles || a.address - b.address);
}

export function buildProfile(image: Image, outermost: readonly CallNode[], name: string): Profile {
  const tree = buildTree(image, outermost);
  const functions = tallyFunctions(tree);
  return { functions, tree, toSpeedscope: () => speedscopeFile(name, functions, tree) };
}
