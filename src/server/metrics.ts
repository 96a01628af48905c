interface SessionCounts {
  taken: number;
  waiting: number;
}

async function createInstruments(sessionCounts: () => SessionCounts) {
  const { Counter, Gauge, Histogram, Registry, collectDefaultMetrics } = await import('prom-client');
  const registry = new Registry();
  const describe = (name: string, help: string, ...labelNames: string[]) => ({
    name: `bidi_mapper_${name}`,
    help,
    labelNames,
    registers: [registry],
  });
  let processMetrics = false;
  const sessions = new Gauge(describe('sessions', 'Sessions that are open or starting'));
  const queue = new Gauge(describe('queue_length', 'Requests for a session that wait for their turn'));
  return {
    waits: new Histogram({
      ...describe('queue_wait_seconds', 'Time that a request for a session waited', 'outcome'),
      buckets: [0.1, 1, 5, 15, 60, 300, 1800],
    }),
    started: new Counter(describe('sessions_total', 'Requests for a session', 'outcome')),
    commands: new Counter(describe('commands_total', 'Commands answered', 'method', 'outcome')),
    latency: new Histogram({
      ...describe('command_duration_seconds', 'Time from a command to its reply', 'method'),
      buckets: [0.001, 0.005, 0.025, 0.1, 0.5, 2.5, 10, 60],
    }),
    events: new Counter(describe('events_total', 'Events sent', 'method')),
    launches: new Counter(describe('browser_launches_total', 'Browsers launched', 'outcome')),
    crashes: new Counter(describe('browser_crashes_total', 'Browsers that died or froze during a session')),
    render(): Promise<string> {
      // These keep a timer running, so they start when someone first looks.
      if (!processMetrics) collectDefaultMetrics({ register: registry });
      processMetrics = true;
      const { taken, waiting } = sessionCounts();
      sessions.set(taken);
      queue.set(waiting);
      return registry.metrics();
    },
  };
}

type Instruments = Awaited<ReturnType<typeof createInstruments>>;

/** Observations wait for a scrape, or until there are this many. That keeps the library off a command's path. */
const MAX_WAITING = 1000;

/** The figures for Prometheus. Label values come from our own tables, never from a client, so they are bounded. */
export class Metrics {
  sessionCounts = (): SessionCounts => ({ taken: 0, waiting: 0 });
  #loading: Promise<Instruments> | undefined;
  readonly #waiting: ((instruments: Instruments) => void)[] = [];

  session(outcome: string): void {
    this.#record(({ started }) => started.inc({ outcome }));
  }

  queued(outcome: string, ms: number): void {
    this.#record(({ waits }) => waits.observe({ outcome }, ms / 1000));
  }

  command(method: string, outcome: string, ms: number): void {
    this.#record(({ commands, latency }) => {
      commands.inc({ method, outcome });
      latency.observe({ method }, ms / 1000);
    });
  }

  event(method: string): void {
    this.#record(({ events }) => events.inc({ method }));
  }

  launch(outcome: 'success' | 'failure'): void {
    this.#record(({ launches }) => launches.inc({ outcome }));
  }

  crash(): void {
    this.#record(({ crashes }) => crashes.inc());
  }

  async render(): Promise<string> {
    return (await this.#flush()).render();
  }

  #record(observe: (instruments: Instruments) => void): void {
    if (this.#waiting.push(observe) === MAX_WAITING) void this.#flush();
  }

  async #flush(): Promise<Instruments> {
    const instruments = await (this.#loading ??= createInstruments(() => this.sessionCounts()));
    for (const observe of this.#waiting.splice(0)) observe(instruments);
    return instruments;
  }
}
