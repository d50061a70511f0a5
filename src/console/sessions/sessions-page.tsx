import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import type { AgentInfo, Page, SessionInfo } from '../../index';
import { withParams } from '../api/request';
import { useQuery } from '../api/use-query';
import { ago, columnDollars, moment, number } from '../lib/format';
import { go, sessionLink, useAddress, useTitle } from '../lib/route';
import { Choice } from '../ui/choice';
import { Icon } from '../ui/icon';
import { Pager, usePages } from '../ui/paging';
import { Empty, Loaded } from '../ui/states';
import { Status, statusNames } from '../ui/status';

const statuses = [['', 'All'] as const, ...Object.entries(statusNames)];

export function SessionsPage({ params, onNew }: { params: URLSearchParams; onNew: () => void }): VNode {
  const [status, setStatus] = useState(params.get('status') ?? '');
  const [agent, setAgent] = useState(params.get('agent') ?? '');
  const [subAgents, setSubAgents] = useState(params.has('subAgents'));
  const link = withParams('#/sessions', { status, agent, subAgents: subAgents || undefined });
  const pages = usePages(link);
  const agents = useQuery<Page<AgentInfo>>('v1/agents').data?.items ?? [];
  // An agent that only others ask has no other sessions.
  const topLevel = !subAgents && !agent;
  const filter = { status, agent, topLevel, limit: 50, cursor: pages.cursor };
  const sessions = useQuery<Page<SessionInfo>>('v1/sessions', filter, { everyMs: 3000 });
  useAddress(link);
  useTitle('Sessions');

  const create = (
    <button class="button primary" onClick={onNew}>
      <Icon name="plus" /> New session
    </button>
  );
  const clear = (
    <button class="button" onClick={() => (setStatus(''), setAgent(''))}>
      Clear the filters
    </button>
  );
  const none =
    sessions.params?.status || sessions.params?.agent ? (
      <Empty icon="sessions" title="No session matches" action={clear} />
    ) : (
      <Empty icon="sessions" title="No sessions yet" action={create}>
        A session is one conversation with an agent, and its store. Start one here, or send a message from your code.
      </Empty>
    );
  return (
    <>
      <header class="bar">
        <h1>Sessions</h1>
        <div class="actions">{create}</div>
      </header>
      <div class="bar filters">
        <Choice label="Status" options={statuses} value={status} onChange={setStatus} />
        <select aria-label="Agent" value={agent} onChange={(event) => setAgent(event.currentTarget.value)}>
          <option value="">All agents</option>
          {agents.map(({ name }) => (
            <option key={name} value={name}>
              {name}
            </option>
          ))}
        </select>
        <label class="check">
          <input
            type="checkbox"
            checked={!topLevel}
            disabled={agent !== ''}
            onChange={() => setSubAgents(!subAgents)}
          />
          Sub-agents
        </label>
        <OpenById />
      </div>
      <div class="scroll" key={sessions.params?.cursor} aria-busy={sessions.stale}>
        <Loaded query={sessions}>{({ items }) => (items.length > 0 ? <SessionTable sessions={items} /> : none)}</Loaded>
      </div>
      <Pager pages={pages} next={sessions.data?.cursor} />
    </>
  );
}

function OpenById(): VNode {
  const [id, setId] = useState('');
  return (
    <form class="actions" role="search" onSubmit={(event) => (event.preventDefault(), id && go(sessionLink(id)))}>
      <input
        aria-label="Open a session by its id"
        placeholder="Open by id…"
        value={id}
        onInput={(event) => setId(event.currentTarget.value)}
      />
    </form>
  );
}

function SessionTable({ sessions }: { sessions: readonly SessionInfo[] }): VNode {
  return (
    <table class="table sessions" aria-label="Sessions">
      <thead>
        <tr>
          <th>Session</th>
          <th class="agent optional">Agent</th>
          <th class="state">Status</th>
          <th class="figure optional">Events</th>
          <th class="figure">Cost</th>
          <th class="figure when optional">Last activity</th>
        </tr>
      </thead>
      <tbody>
        {sessions.map(({ id, agent, status, seq, costUsd, updatedAt, parent }) => (
          <tr key={id}>
            <td>
              <a class={parent ? 'cover muted' : 'cover'} href={sessionLink(id)} title={id} data-stop>
                {id}
              </a>
            </td>
            <td class="muted optional">{agent}</td>
            <td>
              <Status status={status} />
            </td>
            <td class="figure muted optional">{number(seq)}</td>
            <td class="figure">{columnDollars(costUsd)}</td>
            <td class="figure muted optional">
              <time dateTime={updatedAt} title={moment(updatedAt)}>
                {ago(updatedAt)}
              </time>
            </td>
          </tr>
        ))}
      </tbody>
    </table>
  );
}
