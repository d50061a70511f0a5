import { MessagesReader } from './anthropic/reply';
import { writeMessages } from './anthropic/request';
import { dialects } from './chat/dialects';
import { ChatReader } from './chat/reply';
import { writeChat } from './chat/request';
import type { RemoteProvider } from './endpoint';
import { ResponsesReader } from './responses/reply';
import { writeResponses } from './responses/request';
import type { Wire } from './wire';

export function wireOf(provider: RemoteProvider): Wire {
  if (provider === 'anthropic')
    return {
      sdk: 'anthropic',
      path: '/v1/messages',
      write: writeMessages,
      reader: (onText) => new MessagesReader(onText),
    };
  if (provider === 'openai')
    return {
      sdk: 'openai',
      path: '/responses',
      write: writeResponses,
      reader: (onText) => new ResponsesReader(onText),
    };
  return {
    sdk: 'openai',
    path: '/chat/completions',
    write: (model, request) => writeChat(dialects[provider], model, request),
    reader: (onText) => new ChatReader(onText),
  };
}
