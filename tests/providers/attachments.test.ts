import type { ContextMessage } from '../../src/core/messages';
import { call, everyService, formats, useMock, user } from './support';

const mock = useMock();
const image = { type: 'image', mediaType: 'image/png', data: 'UE5H' } as const;
const pdf = { type: 'file', mediaType: 'application/pdf', data: 'UERG', name: 'a.pdf' } as const;
const linked = { type: 'image', url: `http://127.0.0.1/a.png` } as const;
const [imageUrl, pdfUrl] = ['data:image/png;base64,UE5H', 'data:application/pdf;base64,UERG'];

async function partsSent(id: string, ...attachments) {
  await call(mock.model(id), {
    messages: [{ ...user('Look'), parts: [{ type: 'text', text: 'Look' }, ...attachments] }],
  });
  return (mock.sent().body.messages ?? mock.sent().body.input).at(-1).content;
}

test('each format gets images and documents in its own shape', async () => {
  expect(await partsSent('anthropic:claude-sonnet-4-5', image, pdf, linked)).toEqual([
    { type: 'text', text: 'Look' },
    { type: 'image', source: { type: 'base64', media_type: 'image/png', data: 'UE5H' } },
    { type: 'document', title: 'a.pdf', source: { type: 'base64', media_type: 'application/pdf', data: 'UERG' } },
    { type: 'image', source: { type: 'url', url: linked.url } },
  ]);
  expect(await partsSent('openai-chat:gpt-4o', image, pdf)).toEqual([
    { type: 'text', text: 'Look' },
    { type: 'image_url', image_url: { url: imageUrl } },
    { type: 'file', file: { filename: 'a.pdf', file_data: pdfUrl } },
  ]);
  expect(await partsSent('openai:gpt-5', image, pdf)).toEqual([
    { type: 'input_text', text: 'Look' },
    { type: 'input_image', image_url: imageUrl, detail: 'auto' },
    { type: 'input_file', filename: 'a.pdf', file_data: pdfUrl },
  ]);
});

test.each(everyService)('%s reads a text file, and is told of a file that it cannot read', async (id) => {
  const csv = { type: 'file', mediaType: 'text/csv', name: 'a.csv', data: Buffer.from('né,1').toString('base64') };
  const sent = JSON.stringify(await partsSent(id, csv, { ...image, mediaType: 'image/tiff', name: 'b.tiff' }));
  expect(sent).toMatch(/a\.csv.*né,1.*left out: b\.tiff, image\/tiff/);
});

test.each(formats)("%s sees an image in a tool's result", async (id) => {
  const messages: ContextMessage[] = [
    user('Hi'),
    { role: 'assistant', content: '', toolCalls: ['a', 'b'].map((id) => ({ id, name: 'add', input: {} })) },
    { role: 'tool', toolCallId: 'a', content: '', parts: [image] },
    { role: 'tool', toolCallId: 'b', content: 'done' },
  ];
  await call(mock.model(id), { messages });
  expect(mock.sent().raw.match(/UE5H/g)).toHaveLength(1);
});

test.each(formats)('%s is sent the edited text of a message, not the text in its parts', async (id) => {
  await call(mock.model(id), {
    messages: [{ ...user('My card is [hidden]'), parts: [{ type: 'text', text: 'My card is 4242' }, image] }],
  });
  expect(mock.sent().raw).toMatch(/\[hidden\].*UE5H/);
  expect(mock.sent().raw).not.toContain('4242');
});
