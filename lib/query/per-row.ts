import { invalidArgument } from '../errors/data-error';
import { hasWindow, isPerRow } from '../tree/analysis';
import type { Node } from '../tree/nodes';

/** The node, checked to hold no window function, which is worked out only after rows are filtered and grouped. */
export function withoutWindow<N extends Node | undefined>(node: N, caller: string): N {
  if (!node || !hasWindow(node)) return node;
  throw invalidArgument(
    `${caller} cannot hold a window function. Select it, make the query a table with as(), and use that table's field.`,
  );
}

/** The node, checked to be one that a clause can work out for each row before the rows are grouped. */
export function perRow<N extends Node | undefined>(node: N, caller: string): N {
  if (!node || isPerRow(node)) return node;
  withoutWindow(node, caller);
  throw invalidArgument(
    `${caller} cannot hold an aggregate. Filter groups with having(), or make them a table with as() and use its field.`,
  );
}
