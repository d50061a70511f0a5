import type { VNode } from 'preact';
import { useRef, useState } from 'preact/hooks';
import type { AgentDetails, SessionInfo } from '../../index';
import { useQuery } from '../api/use-query';
import { AgentTree } from '../inspector/agent-tree';
import { FlowPanel } from '../inspector/flow-panel';
import { RulesPanel } from '../inspector/rules-panel';
import { StorePanel } from '../inspector/store-panel';
import { sessionLink, useAddress } from '../lib/route';
import { focusOn, useShortcuts } from '../lib/shortcuts';
import { EventLog } from '../log/event-log';
import { Transcript } from '../transcript/transcript';
import { Icon } from '../ui/icon';
import { Tabs } from '../ui/tabs';
import { Composer } from './composer';
import type { Feed } from './feed';
import { ForkDialog } from './fork-dialog';
import { SessionHeader } from './session-header';
import { TimeBar } from './time-bar';
import { useLastEvent } from './use-last-event';
import type { View } from './view';
import { Waits } from './waits';

interface WorkspaceProps {
  readonly feed: Feed;
  readonly head: number;
  readonly info: SessionInfo;
  readonly params: URLSearchParams;
}

const logs = Object.entries({ transcript: 'Transcript', events: 'Events' });

export function Workspace({ feed, head, info, params }: WorkspaceProps): VNode {
  const { id } = feed;
  const [chosen, setChosen] = useState(Math.trunc(Number(params.get('at'))) || undefined);
  const [returns, setReturns] = useState(0);
  const [log, setLog] = useState(params.get('log') === 'events' ? 'events' : undefined);
  const [panel, setPanel] = useState(params.get('panel') ?? undefined);
  const [rule, setRule] = useState(params.get('rule') ?? undefined);
  const [forkAt, setForkAt] = useState<number>();
  const inspector = useRef<HTMLElement>(null);
  // On a narrow window it is below the conversation.
  const showPanel = (name: string): void => (setPanel(name), inspector.current?.scrollIntoView({ block: 'nearest' }));
  const at = chosen === undefined ? undefined : Math.max(1, Math.min(head, chosen));
  const view: View = {
    id,
    feed,
    head,
    at,
    returns,
    seek: (to) => (setChosen(to), to === undefined && setReturns((count) => count + 1)),
    explain: (name, seq) => (setChosen(seq), setRule(name), showPanel('rules')),
  };
  const agent = useQuery<AgentDetails>(`v1/agents/${encodeURIComponent(info.agent)}`, {}, { everyMs: 10_000 }).data;
  const event = useLastEvent(view);
  const fork = (): void => setForkAt(at ?? head);
  useAddress(sessionLink(id, { at, log, panel, rule }));
  useShortcuts({
    m: () => focusOn('.composer textarea'),
    t: () => focusOn('[type=range]'),
    '[': () => view.seek(Math.max(1, (at ?? head) - 1)),
    ']': () => view.seek(at !== undefined && at < head ? at + 1 : undefined),
    l: () => view.seek(),
    f: fork,
  });

  const flow = agent?.kind === 'flow';
  const panels = Object.entries({ ...(flow && { flow: 'Flow' }), store: 'Store', rules: 'Rules', agents: 'Agents' });
  const [shown = 'store'] = panels.find(([name]) => name === panel) ?? panels[0] ?? [];
  return (
    <>
      <SessionHeader id={id} info={info}>
        <button class="button" onClick={fork}>
          <Icon name="fork" />{' '}
          <span>
            Fork<span class="optional"> from here</span>
          </span>
        </button>
      </SessionHeader>
      <TimeBar view={view} event={event} />
      <div class="workspace">
        <section class="conversation" aria-label="Conversation">
          <Tabs label="Log" tabs={logs} value={log ?? 'transcript'} onChange={setLog}>
            {log === 'events' ? <EventLog view={view} /> : <Transcript view={view} />}
          </Tabs>
          <div class="dock">
            {info.status !== 'idle' && <Waits view={view} flow={flow} />}
            <Composer view={view} info={info} served={agent?.live ?? true} />
          </div>
        </section>
        <aside ref={inspector} class="inspector" aria-label="Inspector">
          <Tabs label="Inspector" tabs={panels} value={shown} onChange={showPanel}>
            {shown === 'flow' && <FlowPanel view={view} />}
            {shown === 'store' && <StorePanel view={view} event={at ? event : undefined} />}
            {shown === 'rules' && <RulesPanel view={view} open={rule} onOpen={setRule} />}
            {shown === 'agents' && <AgentTree current={info} />}
          </Tabs>
        </aside>
      </div>
      {forkAt !== undefined && <ForkDialog id={id} at={forkAt} onClose={() => setForkAt(undefined)} />}
    </>
  );
}
