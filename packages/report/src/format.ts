import { printable } from '@llm-proxy/base';

const UNKNOWN = 'unknown';

/** Groups digits by hand: Intl takes longer to load than a whole run. */
export const count = (value: number | null): string =>
  value === null ? UNKNOWN : String(value).replace(/\B(?=(\d{3})+$)/g, ',');

export const plural = (value: number, noun: string): string => `${count(value)} ${noun}${value === 1 ? '' : 's'}`;

/** With enough digits that a cheap call does not read as free. */
export function dollars(value: number | null): string {
  if (value === null) return UNKNOWN;
  const twoSignificantDigits = 1 - Math.floor(Math.log10(value));
  const digits = value === 0 || value >= 1 ? 2 : Math.min(12, Math.max(4, twoSignificantDigits));
  return `$${value.toFixed(digits).replace(/(\.\d\d\d*?)0+$/, '$1')}`;
}

/** Columns from `firstNumeric` on are aligned to the right. */
export function textTable(rows: string[][], firstNumeric = Infinity): string {
  const cells = rows.map((row) => row.map(printable));
  const widths = (cells[0] ?? []).map((_cell, column) =>
    cells.reduce((width, row) => Math.max(width, row[column]?.length ?? 0), 0),
  );
  const pad = (cell: string, column: number): string =>
    column < firstNumeric ? cell.padEnd(widths[column] ?? 0) : cell.padStart(widths[column] ?? 0);
  return cells.map((row) => row.map(pad).join('  ').trimEnd()).join('\n');
}

export const escapeHtml = (text: string): string =>
  printable(text).replace(/[&<>"']/g, (mark) => `&#${mark.charCodeAt(0)};`);
