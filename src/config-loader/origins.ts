import { ConfigError, type Origin } from '../config-sources/tree/node.ts';
import { OptionError, optionName, type OptionPath } from '../pipeline/option-schema.ts';

/** Records where each option was written. */
export class Origins {
  private readonly byPath = new Map<string, Origin>();

  set(path: OptionPath, origin: Origin): void {
    this.byPath.set(JSON.stringify(path), origin);
  }

  /** Forgets an option that was skipped and all options inside it, because the next item of a list takes its path. */
  forget(path: OptionPath): void {
    const prefix = `${JSON.stringify(path).slice(0, -1)},`;
    for (const key of this.byPath.keys()) if (key.startsWith(prefix)) this.byPath.delete(key);
  }

  /** Returns the origin of an option, or else of the nearest option that contains it. */
  get(path: OptionPath): Origin | undefined {
    return this.byPath.get(JSON.stringify(path)) ?? (path.length > 1 ? this.get(path.slice(0, -1)) : undefined);
  }

  /**
   * Runs `work`. If it throws an `OptionError` about an option that was not written in code, that error is rethrown as
   * a `ConfigError` which names the source.
   */
  withSourceInErrors<Result>(work: () => Result): Result {
    try {
      return work();
    } catch (error) {
      if (!(error instanceof OptionError)) throw error;
      const origin = this.get(error.path);
      if (!origin || origin.rank <= 0) throw error;
      throw new ConfigError(origin, `${optionName(error.path.slice(1))} ${error.problem}`);
    }
  }
}
