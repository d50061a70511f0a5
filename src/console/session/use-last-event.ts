import type { Event, EventType, Page } from '../../index';
import { sessionPath } from '../api/request';
import { useQuery } from '../api/use-query';
import type { View } from './view';

/** The latest event, of these types if any are given, at the moment shown. */
export function useLastEvent({ id, at, head }: View, types?: readonly EventType[]): Event | undefined {
  const params = { types: types?.join(), limit: 1, ...(at === undefined ? { last: true } : { before: at + 1 }) };
  return useQuery<Page<Event>>(sessionPath(id, 'events'), params, { version: at ?? head }).data?.items[0];
}

/** The entry into the node that a flow was in at the moment shown, if it was in one. */
export function useNode(view: View): Event<'node.entered'> | undefined {
  const last = useLastEvent(view, ['node.entered', 'node.finished', 'turn.finished']);
  return last?.type === 'node.entered' ? last : undefined;
}
