export { textTable } from './format.ts';
export { asHtml, MAX_CHARTS } from './html.ts';
export { readingLog, readSummary } from './read-summary.ts';
export { recordLine } from './record-line.ts';
export { buildReport, type Report } from './report.ts';
export { summaryLines } from './summary-lines.ts';
export { asCsv, asMarkdown, asText, doubtAbout, GROUPINGS } from './tables.ts';
export { changeLines } from './change-lines.ts';
