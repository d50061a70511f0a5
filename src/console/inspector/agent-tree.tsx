import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import type { Page, SessionInfo } from '../../index';
import { sessionPath } from '../api/request';
import { useQuery } from '../api/use-query';
import { columnDollars } from '../lib/format';
import { sessionLink } from '../lib/route';
import { Icon } from '../ui/icon';
import { Pager, usePages } from '../ui/paging';
import { Loading, Problem } from '../ui/states';
import { Status } from '../ui/status';

/** A branch opens by itself among this many siblings at most, so a wide tree costs few requests. */
const few = 6;
const everyMs = 4000;

/** The tree of sub-agents that this session is in, from its root. */
export function AgentTree({ current }: { current: SessionInfo }): VNode {
  return (
    <div class="scroll panel">
      <FromRoot path={[current]} />
      <p class="hint footnote">A cost includes those of the sub-agents that have finished.</p>
    </div>
  );
}

type Path = readonly [SessionInfo, ...SessionInfo[]];

/** `path` leads down to the current session. */
function FromRoot({ path }: { path: Path }): VNode {
  const { parent } = path[0];
  return parent === undefined || path.some(({ id }) => id === parent) ? (
    <Tree path={path} />
  ) : (
    <Climb id={parent} path={path} />
  );
}

function Climb({ id, path }: { id: string; path: Path }): VNode {
  const { data, error } = useQuery<SessionInfo>(sessionPath(id), {}, { everyMs });
  // A parent can be deleted without its children.
  if (error) return <Tree path={path} />;
  return data ? <FromRoot path={[data, ...path]} /> : <Loading />;
}

function Tree({ path }: { path: Path }): VNode {
  return (
    <ul class="tree" aria-label="Agents">
      <Branch session={path[0]} path={path} depth={0} opened />
    </ul>
  );
}

interface BranchProps {
  readonly session: SessionInfo;
  readonly path: Path;
  readonly depth: number;
  readonly opened: boolean;
}

function Branch({ session, path, depth, opened }: BranchProps): VNode {
  const { id, agent, status, costUsd } = session;
  const [open, setOpen] = useState(opened || path.some((each) => each.id === id));
  const toggle = (
    <button
      class="button quiet square"
      aria-label={`Sub-agents of ${agent}`}
      aria-expanded={open}
      onClick={() => setOpen(!open)}
    >
      <Icon name="right" />
    </button>
  );
  const link = (
    <a
      href={sessionLink(id, { panel: 'agents' })}
      title={id}
      aria-current={id === path.at(-1)?.id ? 'page' : undefined}
    >
      <Status status={status} bare />
      <strong>{agent}</strong>
      <span class="brief">{id.slice(id.lastIndexOf('/') + 1)}</span>
      <span class="figure">{columnDollars(costUsd)}</span>
    </a>
  );
  return (
    <li>
      {toggle}
      {link}
      {open && <Children session={session} path={path} depth={depth + 1} />}
    </li>
  );
}

function Children({ session, path, depth }: Omit<BranchProps, 'opened'>): VNode {
  const pages = usePages();
  const params = { parent: session.id, limit: 25, cursor: pages.cursor };
  const refresh = { version: session.seq, everyMs: session.status === 'idle' ? undefined : everyMs };
  const { data, error } = useQuery<Page<SessionInfo>>('v1/sessions', params, refresh);
  const children = data?.items.toReversed() ?? [];
  return (
    <div class={data?.items.length === 0 ? 'children none' : 'children'}>
      <Problem message={error?.message} />
      {depth === 1 && data?.items.length === 0 && <p class="hint">It has asked no other agent.</p>}
      <ul>
        {children.map((child) => (
          <Branch
            key={child.id}
            session={child}
            path={path}
            depth={depth}
            opened={depth < 3 && children.length <= few}
          />
        ))}
      </ul>
      <Pager pages={pages} next={data?.cursor} />
    </div>
  );
}
