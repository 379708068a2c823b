// Reads what each entry point exports, from the declarations that the build emitted.
import { relative, resolve, sep } from "node:path";
import ts from "typescript";

export interface Declared {
  name: string;
  /** True for an interface or an alias, which leaves nothing at run time. */
  isType: boolean;
  comment: string;
  /** With its source file, unless it comes from another package. */
  own?: { text: string; file: string };
  /** Of an interface or a class, with those that it inherits. */
  members: string[];
}

export interface EntryPoint {
  name: string;
  exported: Declared[];
  /** Types that its signatures name, but that no entry point exports. */
  implied: Declared[];
}

const TYPES = resolve("dist/types");
const A_TYPE = ts.SymbolFlags.Interface | ts.SymbolFlags.TypeAlias;

function sourceOf(node: ts.Node): string | undefined {
  const parts = relative(TYPES, node.getSourceFile().fileName).split(sep);
  if (parts.includes("..") || parts.includes("vendor")) return undefined;
  return `lib/${parts.join("/").replace(/\.d\.ts$/, ".ts")}`;
}

const isPublic = (node: ts.Declaration): boolean => !(ts.getCombinedModifierFlags(node) & ts.ModifierFlags.Private);

function textOf(node: ts.Declaration): string {
  const statement = ts.isVariableDeclaration(node) ? node.parent.parent : node;
  return statement
    .getText()
    .replace(/^(export )?(declare )?/, "")
    .replace(/^( {4})+/gm, (indent) => indent.slice(indent.length / 2));
}

/** `files` has the declaration file of each entry point, by its name. */
export function readEntryPoints(files: Record<string, string>): EntryPoint[] {
  const program = ts.createProgram(Object.values(files), {
    target: ts.ScriptTarget.ES2023,
    module: ts.ModuleKind.Preserve,
    types: [],
  });
  const checker = program.getTypeChecker();
  /** Follows an alias, and a constant that is declared as `typeof` a function. */
  const target = (symbol: ts.Symbol): ts.Symbol => {
    if (symbol.flags & ts.SymbolFlags.Alias) return target(checker.getAliasedSymbol(symbol));
    const node = symbol.valueDeclaration;
    const type = node && ts.isVariableDeclaration(node) ? node.type : undefined;
    const named = type && ts.isTypeQueryNode(type) ? checker.getSymbolAtLocation(type.exprName) : undefined;
    return named && sourceOf(node as ts.Node) ? target(named) : symbol;
  };
  const ownNodes = (symbol: ts.Symbol): ts.Declaration[] => (symbol.declarations ?? []).filter(sourceOf);

  const describe = (name: string, symbol: ts.Symbol): Declared => {
    const nodes = ownNodes(symbol);
    const hasMembers = nodes.length > 0 && symbol.flags & (ts.SymbolFlags.Interface | ts.SymbolFlags.Class);
    const members = hasMembers ? checker.getDeclaredTypeOfSymbol(symbol).getProperties() : [];
    return {
      name,
      isType: !(symbol.flags & ts.SymbolFlags.Value),
      comment: nodes.length > 0 ? ts.displayPartsToString(symbol.getDocumentationComment(checker)) : "",
      own: nodes.length > 0 ? { text: nodes.map(textOf).join("\n"), file: sourceOf(nodes[0]) as string } : undefined,
      members: members.filter((member) => ownNodes(member).some(isPublic)).map((member) => member.name),
    };
  };

  const exportsOf = Object.values(files).map((file) => {
    const module = checker.getSymbolAtLocation(program.getSourceFile(file) as ts.SourceFile) as ts.Symbol;
    return checker.getExportsOfModule(module);
  });
  const published = new Set(exportsOf.flat().map(target));
  return Object.keys(files).map((name, i) => {
    const implied = new Set<ts.Symbol>();
    const visit = (node: ts.Node): void => {
      const named = ts.isIdentifier(node) ? checker.getSymbolAtLocation(node) : undefined;
      const symbol = named && target(named);
      if (symbol && symbol.flags & A_TYPE && !published.has(symbol) && !implied.has(symbol)) {
        if (ownNodes(symbol).length > 0) implied.add(symbol);
        ownNodes(symbol).forEach(visit);
      }
      ts.forEachChild(node, visit);
    };
    exportsOf[i].map(target).flatMap(ownNodes).forEach(visit);
    return {
      name,
      exported: exportsOf[i].map((symbol) => describe(symbol.name, target(symbol))),
      implied: [...implied].map((symbol) => describe(symbol.name, symbol)),
    };
  });
}
