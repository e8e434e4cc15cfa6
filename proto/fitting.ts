/** The calls of fitting.proto. */
import { blochwork as wire } from './generated/blochwork.js';
import { methodsOf } from './service.js';

const { unary } = methodsOf('Fitting', { isInStep: true });

export const FITTING = {
  fittedGradient: unary('FittedGradient', wire.FittedGradientRequest, wire.Values),
  pairSums: unary('PairSums', wire.PairSumsRequest, wire.PairSumsReply),
};
