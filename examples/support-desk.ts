// A support desk to explore in the console: tools, rules, sub-agents, an approval and a flow.
//   npx durable-rails serve examples/support-desk.ts
// Open the address that it prints, and ask "support" where order 4127 is. The models are scripted, so it needs no key
// and spends nothing: the costs shown come from made-up prices.
import { setTimeout as sleep } from 'node:timers/promises';
import { z } from 'zod';
import {
  agent,
  all,
  any,
  counter,
  flow,
  not,
  queue,
  requireApproval,
  rule,
  scripted,
  stat,
  state,
  system,
  tool,
  type Message,
  type ScriptedReply,
} from 'durable-rails';

function pretend(size: 'large' | 'small', reply: (messages: readonly Message[]) => ScriptedReply) {
  const price = size === 'large' ? { input: 15, output: 75 } : { input: 3, output: 15 };
  return { ...scripted(async ({ messages }) => (await sleep(300), reply(messages))), id: `scripted:${size}`, price };
}

const call = (name: string, input: object, text?: string): ScriptedReply => ({ text, toolCalls: [{ name, input }] });
const order = z.number().int();
const totalOf = (id: number): number => 57 + (id % 100);

const findOrder = tool({
  name: 'find_order',
  description: 'Look up an order',
  input: z.object({ order }),
  run({ order }, { store }) {
    const found = { order, item: 'Desk lamp', totalUsd: totalOf(order), carrier: 'Parcelway' };
    store.set('order', found);
    store.set('delivery', 'overdue');
    store.setCounter('order_usd', found.totalUsd);
    store.resetCounter('carrier_errors');
    return found;
  },
});

const trackParcel = tool({
  name: 'track_parcel',
  description: 'Ask the carrier where a parcel is',
  input: z.object({ order }),
  async run(_input, { store }) {
    await sleep(200);
    store.increment('carrier_errors');
    throw new Error('The carrier answered 503 Service Unavailable.');
  },
});

const issueRefund = tool({
  name: 'issue_refund',
  description: 'Refund an order',
  input: z.object({ order, amountUsd: z.number().positive(), reason: z.string() }),
  run({ order, amountUsd }, { store }) {
    store.increment('refunded_usd', amountUsd);
    store.set('delivery', 'refunded');
    store.push('follow_ups', { order, action: 'Claim from the carrier' });
    return `$${amountUsd}`;
  },
});

const archivist = agent({
  name: 'archivist',
  description: "Reads a customer's history.",
  model: pretend('small', () => 'Eleven orders, and no earlier refund.'),
});

const policy = agent({
  name: 'policy',
  description: 'Says what the refund policy allows.',
  agents: [archivist],
  model: pretend('small', (messages) =>
    messages.at(-1)?.role === 'tool'
      ? 'An overdue parcel that cannot be traced is refunded in full.'
      : call('archivist', { task: 'Has this customer had a refund before?' }),
  ),
});

/** What a model might do: it keeps asking the carrier until a rule tells it to stop. */
function handle(messages: readonly Message[]): ScriptedReply {
  const turn = messages.slice(messages.findLastIndex(({ role }) => role === 'user'));
  const order = Number(/\d{1,9}/.exec(turn[0]?.content ?? '')?.[0] ?? 4127);
  const result = turn.findLast(({ role }) => role === 'tool');
  // The result begins with a note if a person changed the call's input.
  const amount = result?.content.split('\n').at(-1);
  switch (turn.flatMap(({ toolCalls = [] }) => toolCalls).at(-1)?.name) {
    case undefined:
      return call('find_order', { order }, "I'll look up the order, and ask the carrier where it is.");
    case 'find_order':
    case 'track_parcel':
      return turn.some(({ rule }) => rule === 'carrier-is-down')
        ? call('policy', { task: `May order ${order} be refunded without a trace?` })
        : call('track_parcel', { order });
    case 'policy':
      return call('issue_refund', { order, amountUsd: totalOf(order), reason: 'Overdue, and cannot be traced' });
    default:
      return result?.isError
        ? `I could not refund order ${order}. A colleague will write to you today.`
        : `Order ${order} is overdue and cannot be traced, so I have **refunded ${amount}**.\n\n- It reaches your card within three working days.\n- If the lamp turns up, it is yours to keep.`;
  }
}

export const support = agent({
  name: 'support',
  description: 'Traces orders and refunds them. Try: Where is order 4127?',
  instructions: 'Help the customer with their order. Check the policy before you refund.',
  model: pretend('large', handle),
  tools: [findOrder, trackParcel, issueRefund],
  agents: [policy],
  rules: [
    rule({
      name: 'carrier-is-down',
      when: all(state('delivery').eq('overdue'), any(counter('carrier_errors').gte(2), stat('steps').gte(10))),
      do: system('The carrier is down. Stop asking it, and find out whether a refund is allowed.'),
      fire: 'rising',
    }),
    rule({
      name: 'large-refund',
      when: any(counter('order_usd').gt(50), not(queue('follow_ups').isEmpty())),
      do: requireApproval('issue_refund'),
    }),
  ],
});

const writer = agent({
  name: 'writer',
  description: 'Drafts a notice for customers.',
  model: pretend('large', () => 'Deliveries are running late. We refund any parcel that cannot be traced.'),
});

export const notice = flow({
  name: 'notice',
  description: 'Drafts a notice to all customers, and sends it once a person agrees.',
  start: 'draft',
  nodes: {
    draft: { agent: writer },
    measure: { run: ({ output, store }) => void store.setCounter('length', String(output).length) },
    review: { parallel: [{ agent: policy }, { agent: archivist }] },
    signOff: { waitFor: ['approve', 'reject'] },
    send: { run: ({ outputs }) => `Sent: ${String(outputs.draft)}` },
  },
  edges: [
    { from: 'draft', to: 'measure' },
    { from: 'measure', to: 'draft', when: counter('length').gt(280) },
    { from: 'measure', to: 'review' },
    { from: 'review', to: 'signOff' },
    { from: 'signOff', to: 'send', on: 'approve' },
    { from: 'signOff', to: 'draft', on: 'reject' },
  ],
});
