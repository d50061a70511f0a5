import type { VNode } from 'preact';
import type { AgentApproval, Page } from '../../index';
import { token } from '../api/request';
import { useQuery } from '../api/use-query';
import { useCell } from '../lib/cell';
import { Icon, type IconName } from '../ui/icon';
import { ThemeButton } from './theme-button';

export function Sidebar({ page, onHelp }: { page: string; onHelp: () => void }): VNode {
  const { data } = useQuery<Page<AgentApproval>>('v1/approvals', { limit: 20 }, { everyMs: 5000 });
  const waiting = data?.items.length ? `${data.items.length}${data.cursor ? '+' : ''}` : undefined;
  const link = (name: string, icon: IconName, text: string, badge?: string): VNode => (
    <a href={`#/${name}`} aria-current={page === name ? 'page' : undefined}>
      <Icon name={icon} />
      <span>{text}</span>
      {badge && <span class="badge">{badge}</span>}
    </a>
  );
  return (
    <header class="sidebar">
      <div class="brand">
        <Icon name="logo" />
        <span>durable-rails</span>
      </div>
      <nav aria-label="Main">
        {link('sessions', 'sessions', 'Sessions')}
        {link('approvals', 'inbox', 'Approvals', waiting)}
        {link('spend', 'spend', 'Spend')}
      </nav>
      <div class="tools">
        <ThemeButton />
        <button class="button quiet square keys" aria-label="Shortcuts" title="Shortcuts (?)" onClick={onHelp}>
          <Icon name="keys" />
        </button>
        {useCell(token) && (
          <button
            class="button quiet square"
            aria-label="Forget the token"
            title="Forget the token"
            onClick={() => (token.set(''), location.reload())}
          >
            <Icon name="lock" />
          </button>
        )}
      </div>
    </header>
  );
}
