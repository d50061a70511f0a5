import type { VNode } from 'preact';
import { useLayoutEffect, useState } from 'preact/hooks';
import { ApiError, asApiError, locked, request, token } from '../api/request';
import { useAction } from '../api/use-action';
import { useTitle } from '../lib/route';
import { focusOn } from '../lib/shortcuts';
import { Form } from '../ui/dialog';
import { Icon } from '../ui/icon';

/** Keeps a token only once the server has accepted it. */
async function signIn(given: string): Promise<void> {
  const refusal = new ApiError('The server did not accept that token.', 401);
  // A header can hold nothing else.
  if (!/^[ -~]+$/.test(given)) throw refusal;
  await request('v1/agents', { headers: { authorization: `Bearer ${given}` } }).catch((error: unknown) => {
    throw asApiError(error).status === 401 ? refusal : error;
  });
  token.set(given);
  locked.set(false);
}

export function TokenPrompt(): VNode {
  const [given, setGiven] = useState('');
  const action = useAction();
  useTitle('Sign in');
  useLayoutEffect(() => focusOn('input'), []);
  return (
    <main class="gate">
      <div class="brand">
        <Icon name="logo" />
        <span>durable-rails</span>
      </div>
      <h1>This server needs a token</h1>
      <p class="muted">Enter one that it was started with. It is kept until you close this tab.</p>
      <Form action={action} submit={() => signIn(given.trim())} label="Continue">
        <label>
          Token
          <input type="password" required value={given} onInput={(event) => setGiven(event.currentTarget.value)} />
        </label>
      </Form>
    </main>
  );
}
