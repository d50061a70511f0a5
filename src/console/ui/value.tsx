import type { ComponentChildren, VNode } from 'preact';
import { useMemo, useState } from 'preact/hooks';
import { number, plain } from '../lib/format';

const clipAt = 4000;

interface ClippedProps {
  readonly text: string;
  readonly limit?: number;
  /** Draws the first `limit` characters. The whole of a longer text is always plain. */
  readonly draw?: (text: string) => ComponentChildren;
}

export function Clipped({ text, limit = clipAt, draw }: ClippedProps): VNode {
  const [whole, setWhole] = useState(false);
  const drawn = useMemo(() => {
    const shown = whole ? text : text.slice(0, limit);
    return draw && !whole ? draw(shown) : <span class="verbatim">{shown}</span>;
  }, [text, whole]);
  return (
    <>
      {drawn}
      {text.length > limit && (
        <button class="link more" aria-expanded={whole} onClick={() => setWhole(!whole)}>
          {whole ? 'Show less' : `Show all ${number(text.length)} characters`}
        </button>
      )}
    </>
  );
}

/** The odd parts of the split are keys, strings and literals. */
function highlight(json: string): ComponentChildren {
  const kindOf = (part: string): string => (part.endsWith(':') ? 'key' : part.startsWith('"') ? 'string' : 'literal');
  return json
    .split(/("(?:[^"\\]|\\.)*(?:":?|\\?$)|-?\d[\d.e+-]*|true|false|null)/)
    .map((part, index) => (index % 2 ? <span class={`json-${kindOf(part)}`}>{part}</span> : part));
}

/** Text as it is, and any other value as JSON. With `whole`, none of it is folded away. */
export function Value({ value, whole }: { value: unknown; whole?: boolean }): VNode {
  const text = useMemo(() => plain(typeof value === 'string' ? value : JSON.stringify(value, null, 2)), [value]);
  return (
    <pre class="value">
      {whole && text.length > clipAt ? (
        text
      ) : (
        <Clipped text={text} draw={typeof value === 'string' ? undefined : highlight} />
      )}
    </pre>
  );
}
