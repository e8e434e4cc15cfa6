/** The processor time of this process, by the call that it was serving. */
import { cpuSeconds } from '../runtime/machine.js';

/** The kernels of calls that overlap take turns, so those calls are charged as one, under all their names. */
export class CallClock {
  private readonly seconds = new Map<string, number>();
  private readonly names = new Set<string>();
  private open = 0;
  private started = 0;

  async charge<T>(name: string, work: () => T | Promise<T>): Promise<T> {
    if (this.open++ === 0) this.started = cpuSeconds();
    this.names.add(name);
    try {
      return await work();
    } finally {
      if (--this.open === 0) this.settle();
    }
  }

  /** In the order of their first use. */
  read(): { name: string; seconds: number }[] {
    return [...this.seconds].map(([name, seconds]) => ({ name, seconds }));
  }

  private settle(): void {
    const name = [...this.names].sort().join(' + ');
    this.seconds.set(name, (this.seconds.get(name) ?? 0) + cpuSeconds() - this.started);
    this.names.clear();
  }
}
