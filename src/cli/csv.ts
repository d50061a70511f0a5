export type Cell = string | number | null;

/** What a spreadsheet would take for the start of a formula, in its full-width forms too. */
const formula = /^(\s*[=+\-@＝＋－＠]|[\t\r\n])/;

/** One record. Text is always quoted, and gets an apostrophe before anything that could run as a formula. */
export function csvLine(cells: readonly Cell[]): string {
  return cells.map((cell) => (typeof cell === 'string' ? quote(cell) : (cell ?? ''))).join(',');
}

function quote(text: string): string {
  return `"${formula.test(text) ? "'" : ''}${text.replaceAll('"', '""')}"`;
}
