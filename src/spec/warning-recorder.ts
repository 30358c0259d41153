// Gathers the warnings of every chip for the test that they concern, or else for the spec.
import { type Warning, type WarningKind, type Warnings, warningText } from '../chip/warnings.js';
import type { ChipObserver } from '../mcu/chip-observer.js';
import { Mcu } from '../mcu/mcu.js';

/** A test may make a chip for each of a million cases. The oldest is then judged early, and let go. */
const MOST_CHIPS = 32;
/** It may also restore a chip a million times, and what the first rounds do not show, the rest hardly will. */
const MOST_REWINDS_JUDGED = 16;
const MOST_WARNINGS = 20;

type Doubt = Pick<Warning, 'kind' | 'message'>;

/** What is known of a useMcu() chip before a test has touched it. */
interface Legacy {
  /** Each holds for the tests that run the chip, in one block or in all. */
  inherited: { readonly doubt: Doubt; readonly block?: object }[];
  /** What its checks say where tests start. */
  atRest?: readonly Doubt[];
  hasRun: boolean;
}

/** A test, or all that a spec does outside its tests. */
class Scope {
  readonly texts = new Set<string>();
  /** Those that it made or ran. */
  readonly chips = new Set<Mcu>();
  rewinds = 0;

  constructor(private readonly allowed: readonly WarningKind[]) {}

  add(doubts: readonly Doubt[]): void {
    for (const doubt of doubts)
      if (this.texts.size < MOST_WARNINGS && !this.allowed.includes(doubt.kind))
        this.texts.add(warningText(doubt));
  }
}

const channelOf = (mcu: Mcu): Warnings => Mcu.emulatorOf(mcu).chip.warnings;

/** Serves one spec. */
export class WarningRecorder implements ChipObserver {
  private readonly spec: Scope;
  private scope: Scope;
  private readonly shared = new Map<Mcu, Legacy>();
  private readonly givenToTests = new Set<string>();
  private readonly heard = new WeakSet<Mcu>();
  private raisedInStartUp: Doubt[] | undefined;

  /** What the config allows holds for every chip, also for one with an `allow` of its own or from `new Mcu`. */
  constructor(private readonly allowed: readonly WarningKind[] = []) {
    this.scope = this.spec = new Scope(allowed);
  }

  onCreate(mcu: Mcu): void {
    this.onUse(mcu);
  }

  onUse(mcu: Mcu): void {
    // A chip can outlive its spec, in a module that Node has loaded.
    if (!this.heard.has(mcu)) {
      this.heard.add(mcu);
      channelOf(mcu).listen((warning) => this.onRaise(warning));
    }
    const { chips } = this.scope;
    if (this.raisedInStartUp !== undefined || chips.add(mcu).size <= MOST_CHIPS) return;
    const [oldest] = chips;
    chips.delete(oldest);
    this.judge(oldest);
  }

  /** A doubt that outlasts the rewind may yet pass, and is judged later. */
  onRewind(mcu: Mcu): (() => void) | undefined {
    const { scope } = this;
    if (scope === this.spec && !scope.chips.has(mcu)) return undefined;
    if (++scope.rewinds > MOST_REWINDS_JUDGED) return undefined;
    const before = channelOf(mcu).standing;
    if (before.length === 0) return undefined;
    return () => {
      const after = channelOf(mcu).standing;
      scope.add(before.filter(({ kind }) => !after.some((other) => other.kind === kind)));
    };
  }

  /** `startUp` makes a chip that many tests will share. What it raises holds for all that run the chip. */
  share(startUp: () => Mcu): Mcu {
    const raised: Doubt[] = (this.raisedInStartUp = []);
    try {
      const mcu = startUp();
      this.shared.set(mcu, { inherited: raised.splice(0).map((doubt) => ({ doubt })), hasRun: false });
      return mcu;
    } finally {
      this.raisedInStartUp = undefined;
      this.spec.add(raised);
    }
  }

  /** For the tests that run the chip, until `endBlock`. */
  bequeath(mcu: Mcu, doubt: Doubt, block: object): void {
    this.shared.get(mcu)?.inherited.push({ doubt, block });
  }

  endBlock(block: object): void {
    for (const legacy of this.shared.values())
      legacy.inherited = legacy.inherited.filter((each) => each.block !== block);
  }

  /** Its shared chips have just been made fresh. */
  startTest(shared: readonly Mcu[]): void {
    for (const mcu of shared) {
      this.shared.get(mcu)!.atRest ??= channelOf(mcu).standing;
      this.spec.chips.delete(mcu);
    }
    this.scope = new Scope(this.allowed);
  }

  /** For a doubt about the test itself. Any of its shared chips can allow the kind. */
  addToTest(shared: readonly Mcu[], doubt: Doubt): void {
    if (!shared.some((mcu) => Mcu.emulatorOf(mcu).options.allow?.includes(doubt.kind)))
      this.scope.add([doubt]);
  }

  /** What is raised in `afterwards` is fwspec's own doing. */
  endTest(shared: readonly Mcu[], afterwards: () => void): string[] {
    const { scope } = this;
    for (const mcu of scope.chips) this.judge(mcu);
    for (const mcu of shared) {
      if (scope.chips.has(mcu)) continue;
      // A test that only shares a block with a chip is not to blame for how that starts.
      const { atRest = [] } = this.shared.get(mcu)!;
      scope.add(
        channelOf(mcu).standing.filter((now) => !atRest.some(({ message }) => message === now.message)),
      );
    }
    for (const text of scope.texts) this.givenToTests.add(text);
    this.scope = new Scope(this.allowed);
    afterwards();
    this.scope = this.spec;
    return [...scope.texts];
  }

  /** What no test has been told. */
  endSpec(): string[] {
    for (const mcu of this.spec.chips) this.judge(mcu);
    for (const { hasRun, atRest, inherited } of this.shared.values())
      if (!hasRun && atRest !== undefined) this.spec.add([...inherited.map(({ doubt }) => doubt), ...atRest]);
    return [...this.spec.texts].filter((text) => !this.givenToTests.has(text));
  }

  private onRaise(warning: Warning): void {
    if (this.raisedInStartUp === undefined) this.scope.add([warning]);
    else if (!this.raisedInStartUp.includes(warning)) this.raisedInStartUp.push(warning);
  }

  private judge(mcu: Mcu): void {
    const legacy = this.shared.get(mcu);
    if (legacy !== undefined) {
      legacy.hasRun = true;
      for (const { doubt } of legacy.inherited) channelOf(mcu).raise(doubt.kind, doubt.message);
    }
    this.scope.add(channelOf(mcu).standing);
  }
}
