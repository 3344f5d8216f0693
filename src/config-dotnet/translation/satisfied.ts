/**
 * A setting that needs no translation. `name` alone stands for a setting that only tunes how .NET writes, whatever its
 * value. `name=a|b` stands for one that Spanlog satisfies only with those values.
 */
export interface Satisfied {
  readonly name: string;
  /** The value that describes what Spanlog does. A setting that only tunes has none. */
  readonly behavior: string | undefined;
  holdsFor(value: string): boolean;
}

/** Parses `name` or `name=a|b`. The values match in any letter case, and an empty value counts as absent. */
export function satisfiedBy(declaration: string): Satisfied {
  const [name = '', list] = declaration.split('=');
  const values = list?.split('|');
  return {
    name,
    behavior: values?.[0],
    holdsFor: (value) => !values || ['', ...values].some((each) => each.toLowerCase() === value.trim().toLowerCase()),
  };
}
