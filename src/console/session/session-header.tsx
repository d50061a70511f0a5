import type { ComponentChildren, VNode } from 'preact';
import type { SessionInfo } from '../../index';
import { dollars } from '../lib/format';
import { Icon } from '../ui/icon';
import { Status } from '../ui/status';

interface HeaderProps {
  readonly id: string;
  readonly info?: SessionInfo;
  readonly children?: ComponentChildren;
}

export function SessionHeader({ id, info, children }: HeaderProps): VNode {
  return (
    <header class="bar">
      <a class="crumb optional" href="#/sessions">
        Sessions <Icon name="right" />
      </a>
      <h1 title={id}>{id}</h1>
      {info && (
        <div class="facts">
          <span role="status">
            <Status status={info.status} />
          </span>
          <span class="optional" title="Agent">
            {info.agent}
          </span>
          <span title="Cost, with that of finished sub-agents">{dollars(info.costUsd)}</span>
        </div>
      )}
      <div class="actions">{children}</div>
    </header>
  );
}
