import { once } from 'node:events';
import { pathToFileURL } from 'node:url';
import { Worker } from 'node:worker_threads';
import { describeError } from '../core/errors';
import { FileError } from '../text/decode';

const limitMs = 120_000;

const program = `
(async () => {
  const { parentPort, workerData } = await import('node:worker_threads');
  try {
    const { extractText, getDocumentProxy } = await import(workerData.library);
    const pdf = await getDocumentProxy(workerData.bytes, { verbosity: 0, isEvalSupported: false });
    parentPort.postMessage((await extractText(pdf)).text);
  } catch (error) {
    parentPort.postMessage(String(error.message));
  }
})()`;

/** The text of each page. A thread of its own keeps a damaged file from stalling the process. */
export async function readPdf(source: string, data: Uint8Array, stop: AbortSignal | undefined): Promise<string[]> {
  const workerData = { library: pathToFileURL(require.resolve('unpdf')).href, bytes: new Uint8Array(data) };
  const worker = new Worker(program, { eval: true, workerData, resourceLimits: { maxOldGenerationSizeMb: 1024 } });
  // The thread may also fail after it has answered, and an unheard error would end the process.
  worker.on('error', () => undefined);
  // Read again below: Node 20 collects a timeout that only `any` refers to, and it then never fires.
  const late = AbortSignal.timeout(limitMs);
  const signal = AbortSignal.any([late, ...(stop ? [stop] : [])]);
  let answer: string | string[];
  try {
    [answer] = (await once(worker, 'message', { signal })) as [string | string[]];
  } catch (error) {
    answer = late.aborted ? `It took over ${limitMs / 1000} seconds.` : describeError(error);
  } finally {
    await worker.terminate();
  }
  if (typeof answer === 'string') throw new FileError(source, undefined, `It cannot be read as a PDF: ${answer}`);
  if (!answer.some((page) => /\S/.test(page)))
    throw new FileError(source, undefined, 'The PDF holds no text. If it is a scan, run OCR on it first.');
  return answer;
}
