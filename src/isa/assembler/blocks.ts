// `.rept` and `.if`, which decide what lines are read and how often.
import { AssemblyError } from './error.js';
import { valueWithin } from './expression.js';
import { Cursor, type Statement } from './lexer.js';
import type { Unit } from './unit.js';

const CLOSERS = new Map([
  ['.rept', '.endr'],
  ['.if', '.endif'],
  ['.ifdef', '.endif'],
  ['.ifndef', '.endif'],
]);
const MIDDLES = ['.elseif', '.else'];
const DEEPEST_NESTING = 64;
const MOST_REPEATS = 1_000_000;

export const BLOCK_DIRECTIVES: readonly string[] = [...CLOSERS.keys(), ...CLOSERS.values(), ...MIDDLES];

/** A `.rept` has one branch. An `.if` has one more for each `.elseif` and `.else`. */
type Block = { readonly head: Statement; readonly body: Node[] }[];
type Node = Statement | Block;

const directiveOf = ({ tokens }: Statement): string => tokens[0].text.toLowerCase();
const labelsOf = ({ labels, tokens }: Statement): Statement => ({ labels, tokens: tokens.slice(-1) });

function operandsOf({ tokens }: Statement): Cursor {
  return new Cursor(tokens.slice(1));
}

function nest(statements: readonly Statement[]): Node[] {
  const top: Node[] = [];
  const open: Block[] = [];
  for (const statement of statements) {
    const directive = directiveOf(statement);
    const [at] = statement.tokens;
    const block = open.at(-1);
    const body = block?.at(-1)?.body ?? top;
    const steers = BLOCK_DIRECTIVES.includes(directive);
    body.push(steers ? labelsOf(statement) : statement);
    if (!steers) continue;
    if (CLOSERS.has(directive)) {
      if (open.length === DEEPEST_NESTING)
        throw new AssemblyError(at, `Blocks can nest at most ${DEEPEST_NESTING} deep.`);
      open.push([{ head: statement, body: [] }]);
      body.push(open[open.length - 1]);
      continue;
    }
    const isMiddle = MIDDLES.includes(directive);
    if (
      block === undefined ||
      CLOSERS.get(directiveOf(block[0].head)) !== (isMiddle ? '.endif' : directive)
    ) {
      throw new AssemblyError(
        at,
        `This ${directive} belongs to no ${directive === '.endr' ? '.rept' : '.if'}.`,
      );
    }
    if (directive !== '.elseif') operandsOf(statement).expectKind('end', 'the end of the line');
    if (!isMiddle) open.pop();
    else if (directiveOf(block[block.length - 1].head) !== '.else') block.push({ head: statement, body: [] });
    else throw new AssemblyError(at, `${directive} cannot follow .else.`);
  }
  const unclosed = open.at(-1)?.[0].head;
  if (unclosed === undefined) return top;
  const directive = directiveOf(unclosed);
  throw new AssemblyError(unclosed.tokens[0], `This ${directive} has no ${CLOSERS.get(directive)}.`);
}

/** How often the lines under this directive are read. */
function passes(unit: Unit, directive: string, cursor: Cursor): number {
  if (directive === '.else') return 1;
  if (directive === '.rept') return valueWithin(unit.expression(cursor), [0, MOST_REPEATS], 'The count');
  if (!directive.endsWith('def')) return Number(unit.expression(cursor).value({ as: 'number' }) !== 0n);
  return Number(
    unit.symbols.isDefined(cursor.expectKind('name', 'a name').text) === (directive === '.ifdef'),
  );
}

/** Whether each pass reads the same lines: nothing in the body can change what steers the blocks inside it. */
function isSteady(body: readonly Node[]): boolean {
  const steering = new Set<string>();
  const others = new Set(['.', '$']);
  const gather = (node: Node): void => {
    if (!Array.isArray(node)) return [...node.labels, ...node.tokens].forEach(({ text }) => others.add(text));
    for (const branch of node) {
      for (const { kind, text } of branch.head.tokens.slice(1)) if (kind === 'name') steering.add(text);
      branch.body.forEach(gather);
    }
  };
  body.forEach(gather);
  return ![...steering].some((name) => others.has(name));
}

/** Hands each statement to `read`, as often as the blocks around it say. */
export function expandBlocks(
  statements: readonly Statement[],
  unit: Unit,
  read: (statement: Statement) => void,
): void {
  let tokensRead = 0;
  function spendOn({ labels, tokens }: Statement): void {
    tokensRead += labels.length + tokens.length;
    unit.spend(labels.length + tokens.length, tokens[0]);
  }
  function visitBlock(block: Block): void {
    for (const { head, body } of block) {
      spendOn(head);
      const cursor = operandsOf(head);
      const count = passes(unit, directiveOf(head), cursor);
      cursor.expectKind('end', 'the end of the line');
      const before = tokensRead;
      for (let pass = 0; pass < count; pass++) {
        // The first pass tells what the rest will cost, so a text that is too long is refused before it fills memory.
        if (pass === 1 && isSteady(body))
          unit.requireRoom((count - 1) * (tokensRead - before), head.tokens[0]);
        body.forEach(visit);
      }
      if (count > 0) return;
    }
  }
  function visit(node: Node): void {
    if (Array.isArray(node)) return visitBlock(node);
    spendOn(node);
    read(node);
  }
  nest(statements).forEach(visit);
}
