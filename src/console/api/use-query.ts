import { useLayoutEffect, useMemo } from 'preact/hooks';
import { Cell, useCell } from '../lib/cell';
import { asApiError, epoch, get, type ApiError, type Params } from './request';
import { persist } from './retry';

export interface Query<T> {
  readonly data?: T;
  readonly error?: ApiError;
  /** The parameters that `data` answers. */
  readonly params?: Params;
  /** It answers earlier parameters than those now given. */
  readonly stale: boolean;
}

type Read<T> = (path: string, params: Params, signal: AbortSignal) => Promise<T>;

interface Options<T> {
  /** A change fetches again. */
  readonly version?: unknown;
  readonly everyMs?: number;
  readonly read?: Read<T>;
}

const same = (a?: Params, b?: Params): boolean => JSON.stringify(a) === JSON.stringify(b);

/** Has one request in flight at most. Of what is wanted meanwhile, only the latest is ever asked for. */
class Loader<T> {
  readonly result = new Cell<Omit<Query<T>, 'stale'>>({});
  readonly life = new AbortController();
  private wanted: Params = {};
  private everyMs?: number;
  private busy = false;
  private outdated = false;
  private restUntil = 0;
  private timer?: number;

  constructor(
    private readonly path: string,
    private readonly read: Read<T>,
  ) {}

  want(params: Params, everyMs?: number): void {
    this.everyMs = everyMs;
    this.wanted = params;
    this.outdated = true;
    this.plan();
  }

  private plan(): void {
    clearTimeout(this.timer);
    if (this.busy || this.life.signal.aborted) return;
    const rest = same(this.wanted, this.result.value.params) ? Math.max(0, this.restUntil - performance.now()) : 0;
    const wait = this.outdated ? rest : this.everyMs;
    if (wait === undefined) return;
    this.timer = window.setTimeout(() => (this.outdated || !document.hidden ? void this.load() : this.plan()), wait);
  }

  private async load(): Promise<void> {
    const { signal } = this.life;
    let params = this.wanted;
    let began = 0;
    this.busy = true;
    try {
      const data = await persist(() => {
        [params, began, this.outdated] = [this.wanted, performance.now(), false];
        return this.read(this.path, params, signal);
      }, signal);
      this.result.set({ data, params });
    } catch (error) {
      this.result.set({ error: asApiError(error), params });
    }
    // The slower the answer, the longer until the same question is put again.
    this.restUntil = performance.now() + Math.min(10_000, Math.max(200, 5 * (performance.now() - began)));
    this.busy = false;
    this.plan();
  }
}

/** Another path starts afresh. With other parameters, the last answer stays until the next one comes. */
export function useQuery<T>(
  path: string,
  params: Params = {},
  { version, everyMs, read = get }: Options<T> = {},
): Query<T> {
  const loader = useMemo(() => new Loader<T>(path, read), [path]);
  const era = useCell(epoch);
  useLayoutEffect(() => loader.want(params, everyMs), [loader, JSON.stringify(params), version, everyMs, era]);
  useLayoutEffect(() => () => loader.life.abort(), [loader]);
  const result = useCell(loader.result);
  return { ...result, stale: !same(params, result.params) };
}
