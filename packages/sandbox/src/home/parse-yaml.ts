// A file of its own, so that the YAML parser is loaded only for a user who has settings in YAML.
import { parse } from 'yaml';

export const parseYaml = (text: string): unknown => parse(text, { logLevel: 'error' }) ?? {};
