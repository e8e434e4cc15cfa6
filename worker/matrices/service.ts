/** The algebra at this worker's own k-points, or on its own rows at all of them. */
import { native, type AtPoints, type ByRows } from '../../native/index.js';
import { toBytes } from '../../proto/doubles.js';
import { MATRICES } from '../../proto/matrices.js';
import type { Request } from '../../proto/service.js';
import { linearCombination } from '../../runtime/arrays.js';
import { answering, onFirst } from '../handler.js';
import { functionsOf } from '../load.js';
import type { Session } from '../session.js';
import { together } from '../together.js';
import { takeStep } from './steps.js';

const NONE = new Float64Array(0);

interface Outcome {
  readonly matrices: Float64Array;
  readonly errors?: Float64Array;
  /** This worker's part of a sum. */
  readonly onPairs?: Float64Array;
  readonly levels?: Float64Array;
}

type Algebra = typeof MATRICES.solveFock;

/** Gives a kernel the other workers, if they share its rows. */
const byRows = <T>(session: Session, stage: string, kernel: (others: ByRows) => Promise<T>) =>
  session.load.byRows
    ? together(session, `${stage} rows`, (peers) => kernel({ peers, team: session.team }))
    : kernel({});

/** The first of a call's own arrays is the orbitals, if it has any. */
const algebra = (
  method: Algebra,
  work: (
    own: Float64Array[],
    task: AtPoints,
    session: Session,
    request: Request<Algebra>,
  ) => Promise<Outcome>,
) =>
  answering(method, async (session, request) => {
    const { store, handles, load } = session;
    const own = request.own.map((id) => store.get(id));
    const orbitalCount = Math.floor(
      own[0].stored.length / (2 * load.pointCount * functionsOf(load.system, 'orbital')),
    );
    const task = { kpoints: handles.get('kpoints'), orbitalCount };
    const { matrices, errors, onPairs, levels } = await byRows(
      session,
      request.arrays.stage,
      (others) =>
        work(
          own.map(({ values }) => values),
          { ...task, ...others },
          session,
          request,
        ),
    );
    request.made.forEach((stored, at) => store.set(stored, at === 0 ? matrices : errors));
    return {
      values: onPairs ? await session.sum(request.arrays, onPairs) : toBytes(levels ?? NONE),
    };
  });

/** Where the rows are shared, the first worker speaks for all points. */
const reports = ({ load, share }: Session) => !load.byRows || share.index === 0;

export const MATRIX_HANDLERS = [
  answering(MATRICES.prepareKPoints, async (session, request) => {
    const { points, cut, held } = request;
    const [overlap] = await session.spread(request.overlap);
    const task = { system: session.system, points, overlap, cut, held };
    const made = await byRows(session, request.overlap.stage, (others) =>
      native().createKPoints({ ...task, ...others }),
    );
    session.handles.set('kpoints', '', made.handle);
    session.store.own(request.first, request.weights);
    return reports(session) ? made : { dropped: [], lowestOverlaps: [] };
  }),
  answering(MATRICES.takeSteps, ({ store, load }, { steps }) => {
    const n = functionsOf(load.system, 'orbital');
    return { answers: steps.map((step) => toBytes(takeStep(store, step, n) ?? NONE)) };
  }),
  algebra(MATRICES.assembleFock, async ([orbitals, ...atPoints], task, session, { arrays }) => {
    const [onPairs = new Float64Array(session.columns)] = await session.spread(arrays);
    const sum = atPoints.length === 1 ? atPoints[0] : linearCombination(atPoints);
    return native().assembleFock({ ...task, onPairs, atPoints: sum, orbitals });
  }),
  algebra(MATRICES.solveFock, async ([matrices], task, session) => {
    const { orbitals, levels } = await native().solveFock({ ...task, matrices });
    if (task.team) session.assistedMatrices += session.load.pointCount;
    return { matrices: orbitals, levels: reports(session) ? levels : NONE };
  }),
  algebra(MATRICES.buildDensity, ([orbitals], task, { store: { weights } }) =>
    native().buildDensity({ ...task, weights, orbitals }),
  ),
  algebra(MATRICES.weighDensity, ([orbitals, matrices], task, { store: { weights } }) =>
    native().weighDensity({ ...task, weights, orbitals, matrices }),
  ),
  algebra(MATRICES.carryOrbitals, async (earlier, task, _, { factors }) => ({
    matrices: await native().carryOrbitals({ ...task, factors, earlier }),
  })),
  algebra(MATRICES.projectDensity, async ([orbitals], task) => ({
    matrices: await native().projectDensity({ ...task, orbitals }),
  })),
  onFirst(
    MATRICES.unfoldOrbitals,
    async ({ system }, orbitals, { mesh }) =>
      (await native().unfoldOrbitals({ system, mesh, orbitals }))[0],
  ),
];
