import { DataError } from '../../errors/data-error';
import { itemAt } from '../../schema/metadata';
import { hasGap } from '../../tree/analysis';
import { operandsOf } from '../../tree/build-nodes';
import { isDerived } from '../../tree/derived-table';
import type { FieldNode, Node, OperationNode, Operator, RelatedNode, ValueNode } from '../../tree/nodes';
import { OPERATORS } from '../../tree/operators/table';
import { labelOf } from '../operands';
import { patternCall } from '../text/pattern-call';
import { FORMAT_VERSION, isUnary, joinPath } from './format';
import { TAGGED_KINDS, writeValue } from './stored-values';

/** The stored form of a condition, which shares nothing mutable with it. */
export function writeJson(condition: Node | undefined): { readonly version: number; readonly [key: string]: unknown } {
  if (!condition) return { version: FORMAT_VERSION, where: null };
  const incomplete = hasGap(condition, 'undefined');
  return { version: FORMAT_VERSION, where: write(condition), ...(incomplete && { incomplete }) };
}

const unsupported = (what: string): DataError =>
  new DataError('UNSUPPORTED', `toJSON() cannot store ${what}. Store the rest, and add that part after fromJSON().`);

function write(node: Node): unknown {
  switch (node.kind) {
    case 'field':
      return writePath('field', node, node.column.property);
    case 'value':
      if (node.form !== 'list') return writeValue(node.type, node.value);
      return (node.value as unknown[]).map((item) => writeValue(node.type, item));
    case 'related':
      return {
        ...writePath(node.answer, node, node.relation.property),
        ...(node.where && { where: write(node.where) }),
      };
    case 'operation':
      if (!OPERATORS[node.operator].notStored) return writeOperation(node);
      throw unsupported(
        OPERATORS[node.operator].role === 'aggregate' ? `the aggregate ${labelOf(node)}` : labelOf(node),
      );
    case 'subquery':
      throw unsupported('a subquery');
    case 'raw':
      throw unsupported('raw SQL');
    case 'modifier':
      throw unsupported('a Knex modifier');
  }
}

function writePath(key: string, { source, path }: FieldNode | RelatedNode, last: string): object {
  if (isDerived(source.entity)) throw unsupported('a field of a query');
  const names = [source.entity.name, ...path.map(({ property }) => property), last];
  return { [key]: joinPath(names), ...(source.alias !== undefined && { alias: source.alias }) };
}

/** The operators whose plain values take their type from an expression beside them, or else from a tag. */
const INFERS_TYPES: readonly Operator[] = ['case', 'coalesce', 'concat', 'asText'];

function writeOperation(node: OperationNode): object {
  const { operator, args } = node;
  const subject = (): unknown => write(itemAt(args, 0));
  // `eq(null)` stays apart from `isNull()`, since the guards against a missing value tell them apart.
  if (node.gap === 'null') return { eq: [subject(), null] };
  if (operator === 'has') return { has: [subject(), itemAt(write(itemAt(args, 1)) as unknown[], 0)] };
  if (operator === 'inTuples') {
    const subjects = args.slice(0, -1);
    const rows = (args.at(-1) as ValueNode).value as unknown[][];
    return {
      inTuples: [
        ...subjects.map(write),
        rows.map((row) => subjects.map(({ type }, index) => writeValue(type, row[index]))),
      ],
    };
  }
  if (operator === 'like' || operator === 'likeIgnoreCase') {
    const { kind, text } = patternCall((itemAt(args, 1) as ValueNode).value as string);
    return { [operator === 'like' ? kind : `${kind}IgnoreCase`]: [subject(), text] };
  }
  const results = operator === 'case' ? args.filter((_, index) => index % 2 === 1 || index === args.length - 1) : args;
  const untyped = INFERS_TYPES.includes(operator) && results.every(({ kind }) => kind === 'value');
  const written = operandsOf(node).map((arg) =>
    untyped && arg.kind === 'value' && arg.value !== null && TAGGED_KINDS.has(arg.type.kind)
      ? { [arg.type.kind]: write(arg) }
      : write(arg),
  );
  const options = node.options === undefined ? undefined : { options: structuredClone(node.options) };
  return { [operator]: isUnary(operator) ? written[0] : written, ...options };
}
