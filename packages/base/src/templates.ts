import { readFileSync } from 'node:fs';
import { installedFile } from './installation.ts';

export const readTemplate = (file: string): string => readFileSync(installedFile(`templates/${file}`), 'utf8');

/** Fills a template's `{{NAME}}` marks. The caller escapes the values for the template's language. */
export function fillTemplate(file: string, values: Record<string, string | number>): string {
  return readTemplate(file).replace(/\{\{([A-Z_]+)\}\}/g, (_mark, name: string) => {
    if (values[name] === undefined) throw new Error(`The template ${file} has no value for ${name}.`);
    return String(values[name]);
  });
}
