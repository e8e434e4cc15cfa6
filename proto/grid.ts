/** The calls of grid.proto. */
import { blochwork as wire } from './generated/blochwork.js';
import { methodsOf } from './service.js';

const { unary } = methodsOf('Grids');

export const GRIDS = {
  prepareGrid: unary('PrepareGrid', wire.GridRequest, wire.GridReply),
  exchangeCorrelation: unary('ExchangeCorrelation', wire.XcRequest, wire.Values),
  xcEnergy: unary('XcEnergy', wire.XcRequest, wire.Values),
  xcResponse: unary('XcResponse', wire.XcResponseRequest, wire.Values),
  xcDerivatives: unary('XcDerivatives', wire.XcDerivativesRequest, wire.Values),
  b97mEnergy: unary('B97mEnergy', wire.B97mRequest, wire.Values),
  nonlocal: unary('Nonlocal', wire.NonlocalRequest, wire.Values),
  nonlocalGradient: unary('NonlocalGradient', wire.NonlocalRequest, wire.Values),
};
