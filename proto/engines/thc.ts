/** The calls of thc.proto. */
import { blochwork as wire } from '../generated/blochwork.js';
import { methodsOf } from '../service.js';

const { unary } = methodsOf('Thc', { isInStep: true });

export const THC = {
  prepareCoulomb: unary('PrepareCoulomb', wire.PrepareCoulombRequest, wire.Nothing),
  coulomb: unary('UnstoredCoulomb', wire.UnstoredRequest, wire.Values),
  coulombSlopes: unary('CoulombSlopes', wire.CoulombSlopesRequest, wire.Values),
  releaseCoulomb: unary('ReleaseCoulomb', wire.Nothing, wire.Nothing),
  placePoints: unary('PlacePoints', wire.PlacePointsRequest, wire.Nothing),
  findContraction: unary('FindContraction', wire.ContractPointsRequest, wire.FoundContraction),
  projectOnPoints: unary('ProjectOnPoints', wire.ProjectOnPointsRequest, wire.Nothing),
  contractPoints: unary('ContractPoints', wire.ContractPointsRequest, wire.Nothing),
  exchange: unary('ContractedExchange', wire.UnstoredRequest, wire.Values),
  probedExchange: unary('ProbedExchange', wire.UnstoredRequest, wire.Values),
  exchangeSlopes: unary('ExchangeSlopes', wire.ExchangeSlopesRequest, wire.Values),
};
