import type TypeScript from "typescript";
import { ts } from "./tslab";

// Reading a cell's source, and respelling the two things that tslab's compiler gets wrong.

/** Inside an async function, every `await` parses as one. */
const OPENING = "async function cell() {";

function parse(source: string): TypeScript.Block {
  const file = ts.createSourceFile("cell.ts", `${OPENING}${source}\n}`, ts.ScriptTarget.Latest, true);
  return (file.statements[0] as TypeScript.FunctionDeclaration).body as TypeScript.Block;
}

function descendants(
  root: TypeScript.Node,
  enters: (node: TypeScript.Node) => boolean = () => true,
): TypeScript.Node[] {
  const found: TypeScript.Node[] = [];
  const visit = (node: TypeScript.Node): void => {
    found.push(node);
    if (enters(node)) ts.forEachChild(node, visit);
  };
  ts.forEachChild(root, visit);
  return found;
}

const outsideFunctions = (cell: TypeScript.Node): TypeScript.Node[] =>
  descendants(cell, (node) => !ts.isFunctionLike(node));

/** Whether the cell itself waits for something. */
export function waits(source: string): boolean {
  return outsideFunctions(parse(source)).some(
    (node) => ts.isAwaitExpression(node) || node.kind === ts.SyntaxKind.AwaitKeyword,
  );
}

/** tslab finds no earlier variable in `{ grid }`, and takes `await (…)` for a call. Both have plainer spellings. */
export function respelt(source: string, earlier: readonly string[]): string {
  const cell = parse(source);
  const insertions: [at: number, text: string][] = [];
  for (const node of descendants(cell))
    if (ts.isShorthandPropertyAssignment(node) && earlier.includes(node.name.text))
      insertions.push([node.getStart(), `${node.name.text}: `]);
  for (const node of outsideFunctions(cell))
    if (ts.isAwaitExpression(node) && /^[^\p{L}_$]/u.test(node.expression.getText()))
      insertions.push([node.expression.getStart(), " globalThis.Promise.resolve("], [node.end, ")"]);
  return insertions
    .sort(([a], [b]) => b - a)
    .reduce((text, [at, more]) => text.slice(0, at - OPENING.length) + more + text.slice(at - OPENING.length), source);
}

function namesOf(statement: TypeScript.Statement): string[] {
  if (ts.isClassDeclaration(statement)) return [statement.name?.text ?? ""];
  if (!ts.isVariableStatement(statement)) return [];
  const bound = (name: TypeScript.BindingName): string[] =>
    ts.isIdentifier(name)
      ? [name.text]
      : name.elements.flatMap((each) => (ts.isBindingElement(each) ? bound(each.name) : []));
  return statement.declarationList.declarations.flatMap(({ name, initializer }) => (initializer ? bound(name) : []));
}

/** The part of a failed cell that came before its first declaration that got no value. */
export function partThatRan(source: string, assigned: ReadonlySet<string>): string {
  const unreached = parse(source).statements.find((statement) =>
    namesOf(statement).some((name) => !assigned.has(name)),
  );
  return unreached ? source.slice(0, unreached.getFullStart() - OPENING.length) : source;
}

/** The variables that a cell declares with no value. */
export function leftEmpty(source: string): string[] {
  return parse(source)
    .statements.filter(ts.isVariableStatement)
    .flatMap(({ declarationList }) => declarationList.declarations)
    .flatMap(({ name, initializer }) => (initializer || !ts.isIdentifier(name) ? [] : [name.text]));
}

/** A place in the name of the function whose brackets hold the cursor, even if they are not closed yet. */
export function calleeAt(source: string, position: number): number | undefined {
  const at = position + OPENING.length;
  const call = descendants(parse(`${source})`)).findLast(
    (node): node is TypeScript.CallExpression =>
      (ts.isCallExpression(node) || ts.isNewExpression(node)) && node.expression.end < at && at < node.end,
  );
  return call && call.expression.end - 1 - OPENING.length;
}
