import { AFTER, END, NODE_SIZE, type Outline, START, TYPE } from "./outline.js";

export interface Document extends Outline {
  text: string;
}

const NO_CHILDREN: Node[] = [];
const NOWHERE: Document = { text: "", nodes: Int32Array.of(0, 0, 0, NODE_SIZE), types: ["ERROR"], comments: [] };

/** A named node of tree-sitter's Python grammar. Its children are made when they are first asked for. */
export class Node {
  /** Stands in where a syntax error took a node away, and means nothing. */
  static readonly MISSING = new Node(NOWHERE);

  readonly type: string;
  private made: Node[] | undefined;

  constructor(
    private readonly document: Document,
    private readonly index = 0,
    readonly parent?: Node,
  ) {
    this.type = document.types[document.nodes[index + TYPE] ?? 0] ?? "ERROR";
  }

  get source(): string {
    return this.document.text;
  }

  get start(): number {
    return this.document.nodes[this.index + START] ?? 0;
  }

  get end(): number {
    return this.document.nodes[this.index + END] ?? 0;
  }

  get text(): string {
    return this.source.slice(this.start, this.end);
  }

  get children(): Node[] {
    if (this.made) return this.made;
    const { document, index } = this;
    const after = (node: number) => document.nodes[node + AFTER] ?? Number.POSITIVE_INFINITY;
    let count = 0;
    for (let child = index + NODE_SIZE; child < after(index); child = after(child)) count++;
    // An array that grows by `push` reserves room for 17, which would double the memory of a large job.
    this.made = count === 0 ? NO_CHILDREN : new Array(count);
    for (let child = index + NODE_SIZE, position = 0; position < count; child = after(child)) {
      this.made[position++] = new Node(document, child, this);
    }
    return this.made;
  }

  /** A child that the grammar requires; a negative index counts from the last. */
  at(index: number): Node {
    const { children } = this;
    return children[index < 0 ? children.length + index : index] ?? Node.MISSING;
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

  /** This node and all below it, in source order. A node that fails the test is left out with all below it. */
  descendants(test: (node: Node) => boolean = () => true): Node[] {
    const found: Node[] = [];
    const pending: Node[] = [this];
    for (let node = pending.pop(); node; node = pending.pop()) {
      found.push(node);
      for (let index = node.children.length - 1; index >= 0; index--) {
        if (test(node.at(index))) pending.push(node.at(index));
      }
    }
    return found;
  }
}
