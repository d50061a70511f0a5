import { Lexer, type MarkedToken, type Token, type Tokens } from 'marked';
import type { ComponentChildren, VNode } from 'preact';
import { Clipped } from './value';

const mostCells = 20_000;
const deepest = 32;

/** Nodes are built from tokens, so HTML in the text stays text. An image becomes a link, and is never fetched. */
export function Markdown({ text }: { text: string }): VNode {
  return (
    <div class="markdown">
      <Clipped text={text} limit={20_000} draw={parse} />
    </div>
  );
}

function parse(text: string): ComponentChildren {
  const verbatim = <span class="verbatim">{text}</span>;
  // Short rows are padded to their table's width, so a little text can ask for millions of cells.
  const lines = text.split(/[\r\n]/);
  if (lines.length * Math.max(...lines.map((line) => line.split('|').length)) > mostCells) return verbatim;
  try {
    return nodes(new Lexer({ gfm: true, breaks: true }).lex(text), 0);
  } catch {
    // It nests too deeply to parse.
    return verbatim;
  }
}

// With no extension in use, the lexer gives only its own kinds of token.
const nodes = (tokens: readonly Token[], depth: number): ComponentChildren =>
  (tokens as MarkedToken[]).map((token) => node(token, depth));

function node(token: MarkedToken, depth: number): ComponentChildren {
  if (depth > deepest) return <span class="verbatim">{token.raw}</span>;
  const inner = (tokens: readonly Token[]): ComponentChildren => nodes(tokens, depth + 1);
  switch (token.type) {
    case 'space':
      return null;
    case 'paragraph':
      return <p>{inner(token.tokens)}</p>;
    case 'heading':
      return <h3>{inner(token.tokens)}</h3>;
    case 'strong':
    case 'em':
    case 'del':
    case 'blockquote':
      return <token.type>{inner(token.tokens)}</token.type>;
    case 'br':
    case 'hr':
      return <token.type />;
    case 'code':
      return <pre class="value">{token.text}</pre>;
    case 'codespan':
      return <code>{token.text}</code>;
    case 'list': {
      const items = token.items.map((item) => <li>{inner(item.tokens)}</li>);
      return token.ordered ? <ol start={Number(token.start)}>{items}</ol> : <ul>{items}</ul>;
    }
    case 'table':
      return table(token, depth + 1);
    case 'link':
      return link(token.href, inner(token.tokens)) ?? token.raw;
    case 'image':
      return link(token.href, `Image: ${token.text || token.href}`) ?? token.raw;
    case 'text':
      return token.tokens ? inner(token.tokens) : token.text;
    case 'escape':
      return token.text;
    default:
      return <span class="verbatim">{token.raw}</span>;
  }
}

function link(href: string, children: ComponentChildren): VNode | undefined {
  if (!/^https?:\/\//i.test(href)) return undefined;
  return (
    <a href={href} title={href} target="_blank" rel="noopener noreferrer">
      {children}
    </a>
  );
}

function table({ header, rows }: Tokens.Table, depth: number): VNode {
  const cells = (Tag: 'th' | 'td', row: readonly Tokens.TableCell[]): VNode => (
    <tr>
      {row.map(({ align, tokens }) => (
        <Tag style={{ textAlign: align ?? 'left' }}>{nodes(tokens, depth)}</Tag>
      ))}
    </tr>
  );
  return (
    <table>
      <thead>{cells('th', header)}</thead>
      <tbody>{rows.map((row) => cells('td', row))}</tbody>
    </table>
  );
}
