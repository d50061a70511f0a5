import type { VNode } from 'preact';
import { useErrorBoundary, useLayoutEffect, useState } from 'preact/hooks';
import { locked } from '../api/request';
import { retrying } from '../api/retry';
import { ApprovalsPage } from '../approvals/approvals-page';
import { useCell } from '../lib/cell';
import { go, route, type Route } from '../lib/route';
import { focusOn, step, useShortcuts } from '../lib/shortcuts';
import { SessionPage } from '../session/session-page';
import { NewSession } from '../sessions/new-session';
import { SessionsPage } from '../sessions/sessions-page';
import { SpendPage } from '../spend/spend-page';
import { Icon } from '../ui/icon';
import { Empty, Failure } from '../ui/states';
import { Help } from './help';
import { Sidebar } from './sidebar';
import { TokenPrompt } from './token-prompt';

export function App(): VNode {
  return useCell(locked) ? <TokenPrompt /> : <Shell />;
}

function Shell(): VNode {
  const current = useCell(route);
  const [dialog, setDialog] = useState<'new' | 'help'>();
  const close = (): void => setDialog(undefined);
  useShortcuts({
    '1': () => go('#/sessions'),
    '2': () => go('#/approvals'),
    '3': () => go('#/spend'),
    n: () => setDialog('new'),
    '?': () => setDialog('help'),
    j: () => step(1),
    k: () => step(-1),
  });
  // The link that had the focus may have gone with its page.
  useLayoutEffect(() => void (current.visit > 0 && focusOn('main')), [current]);
  return (
    <div class="shell">
      <button class="button skip" onClick={() => focusOn('main')}>
        Skip to content
      </button>
      <Sidebar page={current.page} onHelp={() => setDialog('help')} />
      <main tabIndex={-1}>
        <Connection />
        <Page key={current.visit} route={current} onNew={() => setDialog('new')} />
      </main>
      {dialog === 'new' && <NewSession onClose={close} />}
      {dialog === 'help' && <Help onClose={close} />}
    </div>
  );
}

function Page({ route: { page, id, params }, onNew }: { route: Route; onNew: () => void }): VNode {
  const boundary: [unknown, () => void] = useErrorBoundary();
  const [crash, retry] = boundary;
  if (crash) return <Failure message={crash instanceof Error ? crash.message : 'The page failed.'} retry={retry} />;
  if (page === 'sessions')
    return id ? <SessionPage id={id} params={params} /> : <SessionsPage params={params} onNew={onNew} />;
  if (page === 'approvals') return <ApprovalsPage />;
  if (page === 'spend') return <SpendPage params={params} />;
  return <Empty icon="info" title="There is no such page" />;
}

function Connection(): VNode {
  return (
    <div role="status">
      {useCell(retrying) > 0 && (
        <p class="offline">
          <Icon name="spinner" /> Reconnecting. What you see may be out of date.
        </p>
      )}
    </div>
  );
}
