import type { ComponentChildren, VNode } from 'preact';
import { outdate } from '../api/request';
import type { Query } from '../api/use-query';
import { Icon, type IconName } from './icon';

interface EmptyProps {
  readonly icon: IconName;
  readonly title: string;
  readonly children?: ComponentChildren;
  readonly action?: VNode;
}

export function Empty({ icon, title, children, action }: EmptyProps): VNode {
  return (
    <div class="empty">
      <Icon name={icon} />
      <strong>{title}</strong>
      <p>{children}</p>
      {action}
    </div>
  );
}

export function Loading(): VNode {
  return (
    <div class="loading" role="status" aria-label="Loading">
      <i />
      <i />
      <i />
    </div>
  );
}

export function Failure({ message, retry = outdate }: { message: string; retry?: () => void }): VNode {
  const action = (
    <button class="button" onClick={retry}>
      Try again
    </button>
  );
  return (
    <div role="alert">
      <Empty icon="alert" title="This could not be loaded" action={action}>
        {message}
      </Empty>
    </div>
  );
}

/** Why an action was refused. */
export function Problem({ message }: { message?: string }): VNode | null {
  return message ? (
    <p class="problem" role="alert">
      {message}
    </p>
  ) : null;
}

export function Loaded<T>({ query, children }: { query: Query<T>; children: (data: T) => ComponentChildren }): VNode {
  if (query.error) return <Failure message={query.error.message} />;
  return query.data === undefined ? <Loading /> : <>{children(query.data)}</>;
}
