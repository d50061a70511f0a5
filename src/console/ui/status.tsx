import type { VNode } from 'preact';
import type { SessionStatus } from '../../index';

export const statusNames: Readonly<Record<SessionStatus, string>> = {
  running: 'Running',
  waiting: 'Waiting',
  idle: 'Idle',
};

export function Status({ status, bare }: { status: SessionStatus; bare?: boolean }): VNode {
  return (
    <span class={`status ${status}`} title={statusNames[status]}>
      <span class={bare ? 'unseen' : undefined}>{statusNames[status]}</span>
    </span>
  );
}
