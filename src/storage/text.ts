// A text column cannot hold NUL or a lone surrogate. Those move to the end of the last private-use plane, and what
// was already there is marked, so distinct strings stay distinct and every ordinary string stays as it is.
const firstStandIn = 0x10f000;
const nul = '\u{10f800}';
const literal = '\u{10f801}';

export function toColumn(text: string): string {
  return text.replace(/[\0\p{Surrogate}\u{10f000}-\u{10f801}]/gu, (found) => {
    if (found.length === 2) return literal + found;
    return found === '\0' ? nul : String.fromCodePoint(firstStandIn + found.charCodeAt(0) - 0xd800);
  });
}

export function fromColumn(text: string): string {
  return text.replace(/\u{10f801}.|[\u{10f000}-\u{10f800}]/gu, (found) => {
    if (found.startsWith(literal)) return found.slice(literal.length);
    return found === nul ? '\0' : String.fromCharCode((found.codePointAt(0) ?? 0) - firstStandIn + 0xd800);
  });
}
