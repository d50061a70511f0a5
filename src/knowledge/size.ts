import { FileError } from '../text/decode';

export function checkBytes(source: string, size: number, maxBytes: number): void {
  if (size <= maxBytes) return;
  const reason = `It is over the limit of ${maxBytes.toLocaleString('en-US')} bytes. Split it, or raise maxBytes.`;
  throw new FileError(source, undefined, reason, 'limit_exceeded');
}
