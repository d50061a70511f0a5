import { always, check, counter, currentRails, lifecycle, Rails, runTask, system, task } from 'durable-rails/inprocess';

const add = task({ name: 'add', run: (by: number) => currentRails().store.increment('total', by) });
const broken = task({ name: 'broken', run: () => Promise.reject(new Error('no luck')) });
const endless = task({
  name: 'endless',
  run: (_, { signal, store }) => new Promise(() => signal.addEventListener('abort', () => store.increment('aborted'))),
});

test('background tasks, pipelines and races', async () => {
  const { tasks, store } = new Rails();
  expect(await tasks.result(await tasks.start(add, 1, { id: 'once' }))).toBe(1);
  await tasks.start('add', 50, { id: 'once' });
  const steps = [
    { task: add, args: 2, when: check(async (seen) => seen.counter('total') === 1) },
    { task: add, args: 9, when: counter('total').lt(3) },
  ];
  expect(await tasks.pipeline(steps)).toEqual([3, null]);
  await expect(tasks.pipeline([{ task: broken }, { task: add, args: 100 }])).rejects.toMatchObject({
    code: 'task_failed',
  });
  expect(await tasks.parallel([{ task: endless }, { task: broken }, { task: add, args: 1 }], { wait: 'first' })).toBe(
    4,
  );
  await tasks.cancel(await tasks.start(endless, {}, { id: 'stuck' }));
  expect(await tasks.status('stuck')).toBe('cancelled');
  expect(store.snapshot().counters).toEqual({ total: 4, aborted: 2 });
});

test('later rules see the writes of a foreground task, and a background one holds nothing up', async () => {
  const rails = new Rails({
    rules: [
      { name: 'now', when: always(), do: [runTask(add, 2), runTask(endless, {}, { background: true })] },
      { name: 'after', when: counter('total').eq(2), do: system('Seen.') },
    ],
  });
  expect(await rails.process([])).toMatchObject([{ content: 'Seen.' }]);
});

test('clean-ups run in reverse when the work fails, even if one of them throws', async () => {
  const order: string[] = [];
  const traced = (name: string, priority: number) =>
    lifecycle({
      name,
      priority,
      setup() {
        order.push(`+${name}`);
        return () => {
          order.push(`-${name}`);
          if (name === 'b') throw new Error('stuck');
        };
      },
    });
  const rails = new Rails({ lifecycle: [traced('b', 0), traced('a', 1)] });
  await expect(rails.run(() => Promise.reject(new Error('work failed')))).rejects.toThrow('work failed');
  expect(order).toEqual(['+a', '+b', '-b', '-a']);
  await expect(rails.run(() => 1)).rejects.toThrow('The clean-up of "b" failed: stuck');
});
