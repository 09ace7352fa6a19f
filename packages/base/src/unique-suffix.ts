/** Unique enough for a name; never used as a secret. */
export const uniqueSuffix = (): string => Math.random().toString(36).slice(2, 10).padEnd(8, '0');
