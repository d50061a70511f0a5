import type { VNode } from 'preact';
import { useLayoutEffect, useState } from 'preact/hooks';
import type { AgentInfo, Page } from '../../index';
import { randomId } from '../api/request';
import { useAction } from '../api/use-action';
import { useQuery } from '../api/use-query';
import { useSend } from '../api/use-send';
import { go, sessionLink } from '../lib/route';
import { focusOn } from '../lib/shortcuts';
import { Dialog, Form } from '../ui/dialog';
import { Empty, Loaded } from '../ui/states';

export function NewSession({ onClose }: { onClose: () => void }): VNode {
  const agents = useQuery<Page<AgentInfo>>('v1/agents');
  return (
    <Dialog title="New session" onClose={onClose}>
      <Loaded query={agents}>
        {({ items }) =>
          items.length > 0 ? (
            <Fields agents={items} onClose={onClose} />
          ) : (
            <Empty icon="info" title="No agents yet">
              Start a worker with <code>durable-rails worker FILE</code>, and its agents appear here.
            </Empty>
          )
        }
      </Loaded>
    </Dialog>
  );
}

function Fields({ agents, onClose }: { agents: readonly AgentInfo[]; onClose: () => void }): VNode {
  const [name, setName] = useState((agents.find(({ live }) => live) ?? agents[0])?.name);
  const [input, setInput] = useState('');
  const [given, setGiven] = useState('');
  const [random] = useState(randomId);
  const action = useAction();
  const send = useSend();
  const agent = agents.find((each) => each.name === name);
  useLayoutEffect(() => focusOn('dialog select'), []);

  async function start(): Promise<void> {
    const { sessionId } = await send(given.trim() || random, { agent: name, input });
    onClose();
    go(sessionLink(sessionId));
  }
  return (
    <Form action={action} submit={start} label="Start session" onCancel={onClose}>
      <div>
        <label>
          Agent
          <select value={name} onChange={(event) => setName(event.currentTarget.value)}>
            {agents.map((each) => (
              <option key={each.name} value={each.name}>
                {each.live ? each.name : `${each.name} (no worker)`}
              </option>
            ))}
          </select>
        </label>
        {agent?.description && <p class="hint">{agent.description}</p>}
      </div>
      <label>
        First message
        <textarea rows={4} required value={input} onInput={(event) => setInput(event.currentTarget.value)} />
      </label>
      <div>
        <label>
          Session id
          <input placeholder={random} value={given} onInput={(event) => setGiven(event.currentTarget.value)} />
        </label>
        <p class="hint">Optional. An id that is in use continues that session.</p>
      </div>
    </Form>
  );
}
