import { readFileSync } from 'node:fs';
import { installedFile } from './installation.ts';

/** Fills a template's `{{NAME}}` marks. The caller escapes the values for the template's language. */
export function fillTemplate(file: string, values: Record<string, string | number>): string {
  return readFileSync(installedFile(`templates/${file}`), 'utf8').replace(
    /\{\{([A-Z_]+)\}\}/g,
    (_mark, name: string) => {
      if (values[name] === undefined) throw new Error(`The template ${file} has no value for ${name}.`);
      return String(values[name]);
    },
  );
}
