import { sameSource, type Source } from '../schema/metadata';
import { childrenOf } from './build-nodes';
import type { Node } from './nodes';
import { nodesOfSelect, type Select, sourcesOf } from './select';

function reachesOut(node: Node, declared: readonly Source[]): boolean {
  if (node.kind === 'subquery') return selectReachesOut(node.select, declared);
  if ('source' in node && !declared.some((source) => sameSource(source, node.source))) return true;
  const related: Source[] = node.kind === 'related' ? [{ entity: node.relation.target }] : [];
  const inner = [...declared, ...related];
  return childrenOf(node).some((child) => reachesOut(child, inner));
}

function selectReachesOut(select: Select, declared: readonly Source[]): boolean {
  const inner = [...declared, ...sourcesOf(select)];
  return (
    nodesOfSelect({ ...select, unions: undefined }).some((node) => reachesOut(node, inner)) ||
    (select.unions ?? []).some((part) => selectReachesOut(part.select, declared))
  );
}

/** Whether a subquery refers to a row of the query around it. */
export const isCorrelated = (select: Select): boolean => selectReachesOut(select, []);
