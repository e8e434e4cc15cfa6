/** The calls of matrices.proto. */
import { blochwork as wire } from './generated/blochwork.js';
import { methodsOf, type Complete } from './service.js';

const { unary } = methodsOf('Matrices', { isInStep: true });

export const MATRICES = {
  prepareKPoints: unary('PrepareKPoints', wire.KPointsRequest, wire.KPointsReply),
  takeSteps: unary('TakeSteps', wire.StepsRequest, wire.StepsReply),
  assembleFock: unary('AssembleFock', wire.AlgebraRequest, wire.Values),
  solveFock: unary('SolveFock', wire.AlgebraRequest, wire.Values),
  buildDensity: unary('BuildDensity', wire.AlgebraRequest, wire.Values),
  weighDensity: unary('WeighDensity', wire.AlgebraRequest, wire.Values),
  carryOrbitals: unary('CarryOrbitals', wire.AlgebraRequest, wire.Values),
  projectDensity: unary('ProjectDensity', wire.AlgebraRequest, wire.Values),
  unfoldOrbitals: unary('UnfoldOrbitals', wire.UnfoldRequest, wire.Values),
};

export const { StepKind } = wire;
export type Step = Complete<wire.Step.$Properties>;
