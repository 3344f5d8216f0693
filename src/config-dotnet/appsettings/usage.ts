import type { Node, Origin, Skipped } from '../../config-sources/tree/node.ts';

/** Records what one translation has done with the values of the configuration, and the warnings that it has caused. */
export class Usage {
  /** The values that contain a `%NAME%` which is not set. */
  readonly withUnsetVariable: Set<Node> = new Set();
  private readonly used = new Set<Node>();
  private readonly warnings = new Map<string, Skipped>();

  get skipped(): Skipped[] {
    return [...this.warnings.values()];
  }

  /** Records a warning. Each message is kept once. */
  warn(message: string, origin: Origin): void {
    if (!this.warnings.has(message)) this.warnings.set(message, { message, origin });
  }

  /** Records that a node and everything in it has been dealt with. */
  use(node: Node): void {
    this.used.add(node);
    if (node.kind !== 'scalar')
      for (const item of node.kind === 'list' ? node.items : node.entries.values()) this.use(item);
  }

  isUsed(node: Node): boolean {
    return this.used.has(node);
  }
}
