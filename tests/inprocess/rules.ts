// The rules that every framework's adapter is tried with.
import * as r from 'durable-rails/inprocess';

const failed = r.counter('errors').gte(1);

export const nudge = r.rule({ name: 'nudge', when: r.counter('errors').gte(2), do: r.template('{errors} errors') });
export const switchModel = r.rule({ name: 'switch', when: failed, do: r.useModel('openai:small') });
export const stopOnWipe = r.rule({ name: 'halt', when: r.always(), do: [r.blockTool('wipe'), r.stop('No wiping.')] });
export const blockWipe = r.rule({
  name: 'careful',
  when: r.always(),
  do: [r.blockTool('wipe', 'Too risky.'), r.system('Ask first.')],
});
export const redact = r.rule({
  name: 'redact',
  when: failed,
  do: [
    r.transform((messages) => messages.map((each) => ({ ...each, content: each.content.replace('secret', '***') }))),
    r.insert(-1, { role: 'user', content: 'Wedge' }),
  ],
});
