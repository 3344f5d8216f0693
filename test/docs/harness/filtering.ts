import type { Sandbox } from './sandbox.ts';

/** Runs `program` with one sink for each filter expression, and returns the messages that each sink received. */
export async function keptBy(app: Sandbox, filters: string[], program: string): Promise<string[][]> {
  const { reported } = await app.run(program, {
    before: `
      const filters = ${JSON.stringify(filters)};
      const kept = filters.map(() => []);
      spanlog.configure({
        level: 'trace',
        sinks: filters.map((filter, index) => ({
          name: 'sink' + index, filter, write: (event) => void kept[index].push(event.message),
        })),
      });
      const log = spanlog.getLogger('shop.orders');`,
    after: 'await spanlog.flush(); report(kept);',
  });
  return reported[0];
}
