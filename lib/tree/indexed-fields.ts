import { invalidArgument } from '../errors/data-error';
import { sameSource, sourceName } from '../schema/metadata';
import { isDerived } from './derived-table';
import type { FieldNode, Node } from './nodes';

/** The nodes as columns of one full-text index, which are stored in one table. */
export function indexedFields(nodes: readonly Node[], caller: string): FieldNode[] {
  let first: FieldNode | undefined;
  return nodes.map((node, index) => {
    if (node.kind !== 'field' || node.column.formula || isDerived(node.source.entity)) {
      throw invalidArgument(
        `${caller} searches the columns of an index, and field ${index + 1} is computed. Use search() for it.`,
      );
    }
    if (node.path.length > 0) {
      throw invalidArgument(
        `${caller} searches an entity's own columns. For a related row, write has(relation, fullText(…)) or join it.`,
      );
    }
    first ??= node;
    if (sameSource(first.source, node.source)) return node;
    throw invalidArgument(
      `${caller} searches one table, and got fields of ${sourceName(first.source)} and ${sourceName(node.source)}. Combine two calls with or().`,
    );
  });
}
