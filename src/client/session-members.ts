import { isAgent, type Agent } from '../core/agent';
import { RailsError } from '../core/errors';
import { checkName } from '../core/limits';
import { show } from '../core/options';
import { membersOf } from '../core/session/flows';
import { checkServed, current } from './driver';
import type { Handle } from './handle';

/** A team's members in this session. A change applies to whatever starts after it. */
export class SessionMembers {
  /** @internal */
  constructor(private readonly handle: Handle) {}

  async add(member: Agent | string): Promise<void> {
    const name = isAgent(member) ? member.name : member;
    checkName("A member's name", name);
    await checkServed(this.handle, name);
    await this.change('member.added', name, 'members.add()');
  }

  async remove(name: string): Promise<void> {
    const members = await this.list();
    if (!members.includes(name))
      throw new RailsError(
        'unknown_agent',
        `There is no member ${show(name)}. The members are: ${members.join(', ') || 'none'}.`,
      );
    await this.change('member.removed', name, 'members.remove()');
  }

  async list(): Promise<string[]> {
    const { state, driver } = await current(this.handle, 'team', 'members');
    return membersOf(driver.members, state);
  }

  private async change(type: 'member.added' | 'member.removed', member: string, operation: string): Promise<void> {
    await current(this.handle, 'team', operation);
    await (await this.handle.logForWrite()).commit((batch) => batch.add(type, { member }, 'client'));
  }
}
