import type { EventType, Session } from 'durable-rails';
import { startMockProvider, type MockProvider, type Responder } from '../support/mock-provider';
import { collect } from '../support/world';

/** A mock provider for the whole file, which each test directs through `respond`. */
export function useProvider() {
  const provider = {} as { mock: MockProvider; respond: Responder };
  beforeAll(async () => void (provider.mock = await startMockProvider((request) => provider.respond(request))));
  beforeEach(() => {
    provider.mock.requests.length = 0;
    provider.respond = () => 'Done.';
  });
  afterAll(() => provider.mock.close());
  return provider;
}

export async function logged<T extends EventType>(session: Session, type: T) {
  return (await collect(session.events({ types: [type] }))).map(({ data }) => data);
}
