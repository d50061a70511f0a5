import type { Generated } from 'kysely';
import type { SessionStatus } from '../core/session/turns';

/** Columns of type json are read and written as text, which is parsed only where it is needed. */
export interface Tables {
  installation: { id: string };
  heads: {
    sid: Generated<number>;
    id: string;
    agent: string;
    parent: string | null;
    seq: Generated<number>;
    status: Generated<SessionStatus>;
    active: Generated<boolean>;
    unsignalled: Generated<boolean>;
    has_tasks: Generated<boolean>;
    cost_usd: Generated<number>;
    sources: Generated<string[]>;
    source_ends: Generated<number[]>;
    parent_sid: number | null;
    created_at: Generated<Date>;
    updated_at: Generated<Date>;
  };
  log: {
    sid: number;
    seq: number;
    at: Date;
    type: string;
    turn_id: string | null;
    cause: string;
    ref: string | null;
    spend: string | null;
    data: string;
  };
  entries: { sid: number; kind: string; key: string; item: number; value: string };
  snapshots: { sid: number; version: number; seq: number; state: string };
  definitions: { hash: string; data: string };
  routes: {
    agent: string;
    queue: string;
    definition: string;
    registered_at: Generated<Date>;
    seen_at: Generated<Date>;
  };
  schedules: {
    id: string;
    key: string;
    agent: string;
    settings: string;
    paused: Generated<boolean>;
    last_run: string | null;
  };
  deltas: { sid: number; request: number; piece: number; text: string };
  client_spend: { id: string; at: Generated<Date>; spend: string };
}
