import type { Event } from '../index';
import { paint, type Piece } from './output';
import { brief, dollars } from './text';

/** Any event, on one line. */
export function eventLine({ seq, at, type, cause, data }: Event): Piece[] {
  return [
    paint('dim', `${String(seq).padStart(5)}  ${at}  `),
    paint('cyan', type.padEnd(17)),
    paint('dim', ` ${brief(cause, 80)} `),
    brief(data, 160),
  ];
}

/** What someone who watches a turn is told of an event. Most events say nothing. */
export function progressLines(event: Event): Piece[][] {
  switch (event.type) {
    case 'model.replied':
      return event.data.toolCalls.map(({ name, input }) => [
        paint('cyan', `→ ${brief(name)} `),
        paint('dim', brief(input)),
      ]);
    case 'tool.started':
      return event.data.attempt > 1 ? [[paint('yellow', `↻ ${event.data.name}, attempt ${event.data.attempt}`)]] : [];
    case 'tool.finished': {
      const { name, isError, output } = event.data;
      const mark = isError ? paint('red', `✗ ${brief(name)} `) : paint('green', `✓ ${name} `);
      return [[mark, paint('dim', brief(output, isError ? 300 : 100))]];
    }
    case 'tool.retried':
      return [[paint('yellow', `! ${event.data.name} failed, and will be tried again: `), brief(event.data.error)]];
    case 'model.retried':
      return [
        [paint('yellow', '! The model call failed, and will be tried again: '), brief(event.data.error.message, 300)],
      ];
    case 'tool.tripped':
      return [[paint('yellow', `! ${event.data.name} keeps failing, so its breaker is open`)]];
    case 'approval.decided': {
      const { tool, decision, by } = event.data;
      return [[paint('dim', `  ${brief(tool)} ${decision}${by === undefined ? '' : ` by ${brief(by)}`}`)]];
    }
    case 'guardrail.triggered': {
      const { name, on, action, reason = '' } = event.data;
      return [[paint('magenta', `◆ guardrail ${brief(name)}: ${action} ${on} `), paint('dim', brief(reason, 300))]];
    }
    case 'model.switched':
      return [[paint('yellow', `! Going on with ${brief(event.data.to)} in place of ${brief(event.data.from)}.`)]];
    case 'budget.reached':
      return [[paint('yellow', `$ ${event.data.percent}% of ${capText(event.data)} is spent.`)]];
    case 'budget.awaited':
      return [[paint('yellow', `$ Waiting for other calls, which have reserved the rest of ${capText(event.data)}.`)]];
    case 'budget.exceeded': {
      const { spentUsd, action, switchTo } = event.data;
      const next = {
        stop: 'Stopping',
        warn: 'Going on',
        last_reply: 'Asking for a last reply',
        switch: `Switching to ${switchTo?.id}`,
      };
      return [[paint('yellow', `$ ${dollars(spentUsd)} of ${capText(event.data)} is spent. ${brief(next[action])}.`)]];
    }
    case 'rule.fired':
      return [[paint('magenta', `◆ rule ${brief(event.data.rule)} fired: `), event.data.actions.join(', ')]];
    case 'message.added':
      return event.data.message.rule ? [[paint('dim', `  ${brief(event.data.message.content, 300)}`)]] : [];
    case 'mode.entered':
    case 'mode.left':
      return [
        [paint('magenta', `◇ ${event.type === 'mode.left' ? 'left' : 'entered'} mode ${brief(event.data.mode)}`)],
      ];
    case 'handoff.completed':
      return [[paint('magenta', `⇒ ${brief(event.data.agent)} takes over`)]];
    case 'node.entered': {
      const { node, waitFor } = event.data;
      return [[paint('cyan', `● ${brief(node)}`), waitFor ? ` waits for ${brief(waitFor.join(' or '))}` : '']];
    }
    default:
      return [];
  }
}

function capText({ scope, key, limitUsd }: Event<'budget.awaited'>['data']): string {
  return `the ${dollars(limitUsd)} for ${key === undefined ? `this ${scope}` : `pool ${brief(key)}`}`;
}
