/** The keys of each section of a job. */
const JOB = [
  'system',
  'basis',
  'auxBasis',
  'functional',
  'method',
  'dispersion',
  'frozenCore',
  'jk',
  'thc',
  'grid',
  'kmesh',
  'kshift',
  'symmetry',
  'smearing',
  'scf',
  'startFrom',
  'host',
  'cubes',
  'task',
  'bands',
  'optimize',
  'derivatives',
  'thermochemistry',
  'eos',
] as const;
const SYSTEM = [
  'file',
  'select',
  'primitive',
  'supercell',
  'ghosts',
  'boundary',
  'atoms',
  'lattice',
  'fractional',
  'units',
  'charge',
  'multiplicity',
  'moments',
] as const;
const SCF = [
  'solver',
  'maxIterations',
  'energyTolerance',
  'gradientTolerance',
  'levelShift',
  'damping',
  'stability',
] as const;
const GRID = ['radial', 'lebedev'] as const;
const OPTIMIZE = [
  'maxSteps',
  'convergence',
  'frozen',
  'cell',
  'pressureGpa',
  'keepSymmetry',
  'frequencies',
] as const;
const THERMOCHEMISTRY = ['temperature', 'pressure', 'symmetryNumber'] as const;
const SYMMETRY = ['toleranceAngstrom'] as const;
const THC = ['accuracy'] as const;
const EOS = ['points', 'range', 'relax'] as const;

const elsewhere = [
  ...JOB,
  ...SYSTEM.map((key) => `system.${key}`),
  ...SCF.map((key) => `scf.${key}`),
  ...GRID.map((key) => `grid.${key}`),
  ...OPTIMIZE.map((key) => `optimize.${key}`),
  ...THERMOCHEMISTRY.map((key) => `thermochemistry.${key}`),
  ...SYMMETRY.map((key) => `symmetry.${key}`),
  ...THC.map((key) => `thc.${key}`),
  ...EOS.map((key) => `eos.${key}`),
];

export const JOB_KEYS = { known: JOB, elsewhere };
export const SYSTEM_KEYS = { known: SYSTEM, elsewhere };
export const SCF_KEYS = { known: SCF, elsewhere };
export const SMEARING_KEYS = { known: ['kind', 'width'] as const, elsewhere };
export const DISPERSION_KEYS = {
  known: ['model', 's6', 's8', 's9', 'a1', 'a2'] as const,
  elsewhere,
};
export const GRID_KEYS = { known: GRID, elsewhere };
export const OPTIMIZE_KEYS = { known: OPTIMIZE, elsewhere };
export const THERMOCHEMISTRY_KEYS = { known: THERMOCHEMISTRY, elsewhere };
export const SYMMETRY_KEYS = { known: SYMMETRY, elsewhere };
export const THC_KEYS = { known: THC, elsewhere };
export const EOS_KEYS = { known: EOS, elsewhere };
