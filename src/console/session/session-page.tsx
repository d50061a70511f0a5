import type { VNode } from 'preact';
import { useLayoutEffect, useMemo, useState } from 'preact/hooks';
import type { SessionInfo } from '../../index';
import { sessionPath } from '../api/request';
import { useQuery } from '../api/use-query';
import { useCell } from '../lib/cell';
import { useTitle } from '../lib/route';
import { Empty, Failure, Loading } from '../ui/states';
import { Feed } from './feed';
import { SessionHeader } from './session-header';
import { Workspace } from './workspace';

/** Connects to a session, and shows it once there is something to show. */
export function SessionPage({ id, params }: { id: string; params: URLSearchParams }): VNode {
  const [attempt, setAttempt] = useState(0);
  const feed = useMemo(() => new Feed(id), [id, attempt]);
  useLayoutEffect(() => feed.start(), [feed]);
  const head = useCell(feed.head);
  const info = useQuery<SessionInfo>(sessionPath(id), {}, { version: `${attempt} ${head}` });
  const error = useCell(feed.error) ?? info.error;
  useTitle(id);

  if (!error && info.data && head > 0) return <Workspace feed={feed} head={head} info={info.data} params={params} />;
  const back = (
    <a class="button" href="#/sessions">
      All sessions
    </a>
  );
  return (
    <>
      <SessionHeader id={id} />
      {!error ? (
        <Loading />
      ) : error.code === 'unknown_session' ? (
        <Empty icon="info" title="There is no such session" action={back}>
          It was deleted, or nothing has been sent to this id yet.
        </Empty>
      ) : (
        <Failure message={error.message} retry={() => setAttempt(attempt + 1)} />
      )}
    </>
  );
}
