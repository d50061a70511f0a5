import { userInfo } from 'node:os';
import { RailsError, type Approval, type Session, type Turn } from '../index';
import { paint, tell, warn } from './output';
import { Questions, type Asker } from './questions';
import { showTurn, type ShowOptions } from './show-turn';
import { commandLine, json } from './text';

/** Undefined for an account with no name, as in some containers. */
export function accountName(): string | undefined {
  try {
    return userInfo().username;
  } catch {
    return undefined;
  }
}

export function decideCommands(sessionId: string, id: string): string {
  const words = [...(sessionId.startsWith('-') ? ['--'] : []), sessionId, id];
  return ['approve', 'deny'].map((verb) => `  ${commandLine(verb, ...words)}`).join('\n');
}

/** Shows a turn, and meanwhile raises each approval that its session waits for: old, new, or a sub-agent's. */
export async function attendTurn(
  session: Session,
  turn: Turn,
  options: ShowOptions & { readonly asker?: Asker },
): Promise<void> {
  const questions = new Questions();
  const done = new AbortController();
  const desk = new Desk(
    session,
    options.asker ?? questions,
    AbortSignal.any([done.signal, ...(options.signal ? [options.signal] : [])]),
  );
  const watching = desk.watch().catch((error: Error) => warn(`Approvals are no longer shown here: ${error.message}`));
  try {
    await showTurn(turn, { ...options, pause: () => desk.asking });
  } finally {
    done.abort();
    await watching;
    questions.close();
  }
}

class Desk {
  /** Settles when no question is on the screen. */
  asking: Promise<void> = Promise.resolve();
  /** Each aborts once that approval is decided, here or anywhere else. */
  private readonly raised = new Map<string, AbortController>();

  constructor(
    private readonly session: Session,
    private readonly questions: Asker,
    private readonly signal: AbortSignal,
  ) {}

  async watch(): Promise<void> {
    const { session, signal } = this;
    const types = ['approval.requested', 'approval.decided'] as const;
    const after = (await session.info())?.seq;
    await this.look();
    for await (const { type, data } of session.events({ after, types, follow: true, signal })) {
      if (type === 'approval.decided') this.raised.get(data.id)?.abort();
      else if (!this.raised.has(data.id)) await this.look();
    }
  }

  private async look(): Promise<void> {
    for (const approval of await this.session.approvals()) {
      if (this.raised.has(approval.id)) continue;
      const decided = new AbortController();
      this.raised.set(approval.id, decided);
      this.asking = this.asking.then(() => this.raise(approval, AbortSignal.any([this.signal, decided.signal])));
    }
  }

  private async raise({ id, tool, input, sessionId }: Approval, signal: AbortSignal): Promise<void> {
    if (signal.aborted) return;
    const where = sessionId === this.session.id ? '' : ` in ${sessionId}`;
    tell(paint('yellow', `? ${tool} needs approval${where}: `), json(input));
    while (this.questions.possible && !signal.aborted) {
      try {
        if (await this.decide(id, signal)) return;
      } catch (error) {
        warn(error instanceof SyntaxError ? 'That is not JSON, so the call still waits.' : (error as Error).message);
        if (error instanceof RailsError && ['approval_decided', 'unknown_approval'].includes(error.code)) return;
      }
    }
    if (!signal.aborted) tell(`The turn waits. Decide from another terminal:\n${decideCommands(this.session.id, id)}`);
  }

  /** False if the answer was none of the choices. Nothing is the default. */
  private async decide(id: string, signal: AbortSignal): Promise<boolean> {
    const ask = (question: string): Promise<string | undefined> => this.questions.ask(question, signal);
    const by = accountName();
    const answer = (await ask('  Approve? [y]es, [n]o, [e]dit: ')) ?? '';
    if (/^y(es)?$/i.test(answer)) await this.session.approve(id, { by });
    else if (/^no?$/i.test(answer)) {
      const reason = await ask('  Reason, if any: ');
      if (reason === undefined) return false;
      await this.session.deny(id, { by, reason: reason || undefined });
    } else if (/^e(dit)?$/i.test(answer)) {
      const edited = await ask('  Input, as JSON on one line: ');
      if (!edited) return false;
      await this.session.approve(id, { by, input: JSON.parse(edited) });
    } else return false;
    return true;
  }
}
