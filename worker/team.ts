/** Diagonalising one worker's matrices with ScaLAPACK, where the plan says so. */
import type { Handle } from '../native/index.js';
import { mpi } from '../native/mpi.js';

export class Team {
  assistedMatrices = 0;

  private constructor(
    private readonly handle?: Handle<'team'>,
    private readonly size = 1,
    private readonly place = 0,
  ) {}

  /** Takes the number of each worker's team. With none, this worker is alone and uses LAPACK. */
  static async form(numbers: readonly number[], self: number): Promise<Team> {
    if (numbers.length === 0) return new Team();
    const members = [...numbers.keys()].filter((worker) => numbers[worker] === numbers[self]);
    const handle = await mpi().createTeam({ number: numbers[self] });
    return new Team(handle, members.length, members.indexOf(self));
  }

  /** Every member calls this. Each runs its kernel in turn, while the others assist. */
  async solve<T>(kernel: (team?: Handle<'team'>) => Promise<T>): Promise<T> {
    const team = this.handle;
    if (!team) return kernel();
    const assist = async (first: number, end: number) => {
      for (let leader = first; leader < end; leader++) {
        this.assistedMatrices += await mpi().assist({ team, leader });
      }
    };
    await assist(0, this.place);
    try {
      return await kernel(team);
    } finally {
      await mpi().dismiss({ team });
      await assist(this.place + 1, this.size);
    }
  }
}
