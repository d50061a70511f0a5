import { useRef } from 'preact/hooks';
import { post, randomId, sessionPath } from './request';

interface Message {
  readonly input: string;
  readonly agent?: string;
  readonly whenBusy?: string;
}

/** Sending the same message again after a failure reuses its key, so it starts one turn even if the first arrived. */
export function useSend(): (id: string, message: Message) => Promise<{ sessionId: string }> {
  const last = useRef<{ what: string; key: string } | undefined>(undefined);
  return async (id, message) => {
    // Not `whenBusy`: a first try that did arrive has made the session busy.
    const what = JSON.stringify([id, message.agent, message.input]);
    if (last.current?.what !== what) last.current = { what, key: randomId() };
    const accepted = await post<{ sessionId: string }>(sessionPath(id, 'messages'), message, last.current.key);
    last.current = undefined;
    return accepted;
  };
}
