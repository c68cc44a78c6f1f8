const NO_CHILDREN: Node[] = [];

/** A named node of tree-sitter's Python grammar, copied out of WebAssembly. Punctuation and comments are left out. */
export class Node {
  children: Node[] = NO_CHILDREN;

  constructor(
    readonly type: string,
    readonly source: string,
    readonly start: number,
    readonly end: number,
    readonly parent: Node | undefined,
  ) {
    if (parent?.children === NO_CHILDREN) parent.children = [this];
    else parent?.children.push(this);
  }

  get text(): string {
    return this.source.slice(this.start, this.end);
  }

  /** A child that the grammar requires. Where a syntax error took it away, a node that means nothing. */
  at(index: number): Node {
    return this.children.at(index) ?? new Node("ERROR", this.source, this.start, this.start, undefined);
  }

  child(type: string): Node | undefined {
    return this.children.find((child) => child.type === type);
  }

  /** The operator between the first two children. */
  get operator(): string {
    return this.source.slice(this.at(0).end, this.at(1).start).replace(/#.*|[\s\\]/g, "");
  }

  /** The nearest of this node and its ancestors that passes the test. */
  closest(test: (node: Node) => boolean): Node | undefined {
    let node: Node | undefined = this;
    while (node && !test(node)) node = node.parent;
    return node;
  }

  /** This node and all below it, in source order. */
  descendants(): Node[] {
    const found: Node[] = [];
    const pending: Node[] = [this];
    for (let node = pending.pop(); node; node = pending.pop()) {
      found.push(node);
      for (let index = node.children.length - 1; index >= 0; index--) pending.push(node.at(index));
    }
    return found;
  }
}
