import { expandHome, homeOf, setting, type Environment } from '@llm-proxy/base';
import { keyOf, type Given, type Option, type Options, type Values } from './option.ts';

export interface ConfigFile {
  /** Absolute, with its links as they were given. */
  path: string;
  text: string;
  /** The file was found in the default place, and not named with --config. */
  isDefault: boolean;
  /** Parsed and checked, under the options' names in the library. */
  values: Record<string, unknown>;
}

/** Where options come from: a flag beats a variable, which beats the file. Lists add up. */
export class Sources {
  constructor(
    readonly env: Environment,
    readonly file?: ConfigFile,
  ) {}

  get withoutFile(): Sources {
    return new Sources(this.env);
  }

  read<T extends Options>(options: T, given: Given<T>): Values<T> {
    const values = Object.entries(options).map(([name, option]) => {
      const flag = (given as Record<string, unknown>)[name];
      const inFile = this.file?.values[name];
      return [name, option.form === 'list' ? this.readList(option, flag, inFile) : this.readOne(option, flag, inFile)];
    });
    return Object.fromEntries(values) as Values<T>;
  }

  /** Where the value of an option comes from, for --debug. A list can come from two places. */
  originsOf(name: string, option: Option, flag: unknown): string[] {
    const origins = [
      flag !== undefined && 'the flag',
      option.variable !== undefined && setting(this.env, option.variable) !== undefined && option.variable,
      this.file?.values[name] !== undefined && 'the config file',
      option.byDefault !== undefined && 'the default',
    ].flatMap((origin) => origin || []);
    return option.form === 'list' ? origins : origins.slice(0, 1);
  }

  private readOne(option: Option, flag: unknown, inFile: unknown): unknown {
    if (option.form === 'switch') return Boolean(flag ?? inFile);
    const given = option.mayBeEmpty && String(flag).trim() === '' ? undefined : flag;
    const text = given ?? (option.variable === undefined ? undefined : setting(this.env, option.variable));
    if (text !== undefined) return this.parse(option, text);
    if (inFile !== undefined && inFile !== null) return inFile;
    const { defaultVariable: variable, byDefault } = option;
    const usersDefault = variable === undefined ? undefined : setting(this.env, variable);
    if (usersDefault !== undefined) return this.parse({ ...option, variable }, usersDefault);
    return byDefault === undefined ? undefined : this.parse(option, byDefault);
  }

  private readList(option: Option, flag: unknown, inFile: unknown): unknown[] {
    const byName = option.byName && flag && typeof flag === 'object' && !Array.isArray(flag);
    const texts = byName ? Object.entries(flag).map((pair) => pair.join('=')) : [flag ?? []].flat();
    const fromFlags = texts.map((text) => this.parse(option, text));
    const fromFile = (inFile ?? []) as unknown[];
    return option.firstWins ? fromFlags.concat(fromFile) : fromFile.concat(fromFlags);
  }

  private parse(option: Option, given: unknown): unknown {
    const name = `--${keyOf(option)}${option.variable ? ` (or ${option.variable})` : ''}`;
    return option.kind.read(String(given), { name, locate: (path) => expandHome(path, homeOf(this.env)) });
  }
}
