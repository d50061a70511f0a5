import type { SendOptions, Session, Turn } from '../../index';
import { attendTurn } from '../ask-approvals';
import { printStore } from '../commands/read';
import { exitCodes, reportError } from '../exit';
import { note, paint, print, printTable, warn } from '../output';
import { interruption, signalExitCode } from '../signals';
import { isInteractive } from '../terminal/terminal';
import { count } from '../text';
import { plainSeat, type Seat } from './seat';

const messagesRecalled = 10;

const commands = [
  ['/store', "show the session's counters, state, queues and stats"],
  ['/clear', 'empty the transcript; the store stays'],
  ['/help', 'show this'],
  ['/exit', 'leave; the session is kept'],
];

const keys = [
  ['Ctrl+C', 'cancel the turn, or else clear the line, or else leave'],
  ['Alt+Enter', 'start a new line, as does " \\" before Enter'],
  ['Up, Down', 'go through what you typed before'],
];

/** A chat with one session, from its unfinished turns until the person leaves. */
export class Conversation {
  private readonly interactive = isInteractive();
  private readonly signal = interruption((name) => this.onSignal(name));
  private signalled?: NodeJS.Signals;
  /** The turn that is on its way or being shown. */
  private current?: Promise<Turn>;
  private cancelling?: Promise<void>;
  private presses = 0;
  private readonly outcomes = new Set<unknown>();

  constructor(
    private readonly session: Session,
    private readonly settings: SendOptions,
  ) {}

  /** Gives the exit code. That of a script says how its turns went, which a person has seen already. */
  async hold(): Promise<number> {
    const seat = this.interactive
      ? new (await import('./terminal-seat.js')).TerminalSeat(this.signal, () => this.cancel())
      : plainSeat(this.signal);
    try {
      await this.resume(seat);
      for (let message; (message = await seat.next()) !== undefined;) {
        const command = /^\/[a-z]+$/i.exec(message.trim())?.[0].toLowerCase();
        if (command === '/exit' || command === '/quit') break;
        await this.guarded(
          command ? this.obey(seat, command) : this.attend(seat, this.session.send(message, this.settings)),
        );
      }
    } finally {
      seat.close();
      await this.cancelling;
    }
    if (this.signalled) return signalExitCode(this.signalled);
    const worst = [exitCodes.failed, exitCodes.usage, exitCodes.stopped].find((code) => this.outcomes.has(code));
    return process.stdin.isTTY ? exitCodes.done : (worst ?? exitCodes.done);
  }

  private async resume(seat: Seat): Promise<void> {
    const { session } = this;
    const unfinished = await session.pendingTurns();
    const after = (await session.info())?.seq;
    const title = `${after ? 'Resuming session' : 'Session'} ${session.id} · ${session.agent}`;
    note(paint('dim', this.interactive ? `${title} · /help lists commands` : title));
    if (!after) return;
    const said = (await session.messages({ at: after })).filter(
      ({ role, content, rule }) => (role === 'user' || role === 'assistant') && content && !rule,
    );
    if (said.length > messagesRecalled)
      note(paint('dim', `… ${count(said.length - messagesRecalled, 'earlier message')}`));
    seat.recall(said.slice(-messagesRecalled));
    for (const turn of unfinished) {
      if (this.signal.aborted) return;
      note(paint('dim', 'Picking up an unfinished turn.'));
      await this.guarded(this.attend(seat, Promise.resolve(turn), after));
    }
  }

  private async attend(seat: Seat, turn: Promise<Turn>, after?: number): Promise<void> {
    const { session, signal } = this;
    const view = seat.view?.(after !== undefined);
    this.current = turn;
    try {
      await attendTurn(session, await turn, { sessionId: session.id, after, signal, view, asker: seat });
      this.outcomes.add(process.exitCode);
    } finally {
      this.current = undefined;
      view?.end();
    }
  }

  private async obey(seat: Seat, command: string): Promise<void> {
    if (command === '/store') printStore(await this.session.store());
    else if (command === '/help') printTable(this.interactive ? [...commands, ...keys] : commands);
    else if (command === '/clear') {
      if (await this.session.info()) await this.session.clearHistory();
      seat.clear?.();
      note(paint('dim', 'The transcript is empty. The store is as it was.'));
    } else {
      warn(
        `There is no command ${command}, and nothing was sent. The commands are: ${commands.map(([name]) => name).join(', ')}.`,
      );
      this.outcomes.add(exitCodes.usage);
    }
  }

  /** Whatever goes wrong with one message, the next can be sent. */
  private async guarded(work: Promise<void>): Promise<void> {
    await work.catch((error: unknown) => this.outcomes.add(reportError(error)));
  }

  /** False if there is no turn. A third press while the cancel hangs, as with the database away, ends the process. */
  private cancel(): boolean {
    if (!this.current) return false;
    if (this.cancelling) {
      if (++this.presses < 3) return true;
      print();
      process.exit(signalExitCode('SIGINT'));
    }
    this.presses = 1;
    // A send that failed is reported by whoever awaits it.
    const cancelled = this.current.then(
      (turn) => turn.cancel(),
      () => undefined,
    );
    this.cancelling = this.guarded(cancelled).finally(() => (this.cancelling = undefined));
    return true;
  }

  private onSignal(name: NodeJS.Signals): void {
    this.signalled = name;
    if (name === 'SIGINT') this.cancel();
  }
}
