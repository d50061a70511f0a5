import type { VNode } from 'preact';
import type { ConditionTrace } from '../../index';
import { brief } from '../lib/format';
import { Icon } from '../ui/icon';

type Test = Extract<ConditionTrace, { key: string }>;

const words = { all: 'All of', any: 'Any of', not: 'Not', check: 'A function', always: 'Always', never: 'Never' };

const operators: Readonly<Record<Test['op'], string>> = {
  eq: '=',
  ne: '≠',
  gt: '>',
  gte: '≥',
  lt: '<',
  lte: '≤',
  every: 'a multiple of',
  exists: 'exists',
  in: 'in',
  notIn: 'not in',
  contains: 'contains',
  startsWith: 'starts with',
  endsWith: 'ends with',
};

const sources: Readonly<Record<Test['type'], string>> = {
  counter: 'counter',
  stat: 'stat',
  state: 'state',
  length: 'length of',
  head: 'head of',
  items: 'queue',
};

/** Each test with its verdict, and the value that it saw. */
export function ConditionTree({ node }: { node: ConditionTrace }): VNode {
  return (
    <li>
      <div class="condition">
        <Verdict holds={node.holds} />
        {'key' in node ? (
          <>
            <span>
              <span class="muted">{sources[node.type]}</span>{' '}
              <code>
                {node.key} {operators[node.op]} {brief(JSON.stringify(node.value))}
              </code>
            </span>
            <span class="seen">
              was <code>{'seen' in node ? brief(JSON.stringify(node.seen)) : 'not set'}</code>
            </span>
          </>
        ) : (
          <span>{words[node.type]}</span>
        )}
      </div>
      {'of' in node && (
        <ul>
          {node.of.map((part) => (
            <ConditionTree node={part} />
          ))}
        </ul>
      )}
    </li>
  );
}

function Verdict({ holds }: Pick<ConditionTrace, 'holds'>): VNode {
  if (holds === null) return <Icon name="dash" label="Not run" />;
  return <Icon name={holds ? 'check' : 'cross'} label={holds ? 'Holds' : 'Does not hold'} />;
}
