# CO upright on a Mg of MgO(100), at a quarter of a monolayer: see docs/adsorption.md.
# Atoms 1-8 are the lower layer, 9-16 the upper, and 17-18 the molecule.
system:
  lattice: [[5.955253, 0, 0], [0, 5.955253, 0], [0, 0, 20]]
  fractional: true
  atoms:
    - O 0 0 0
    - Mg 0.25 0.25 0
    - O 0 0.5 0
    - Mg 0.25 0.75 0
    - O 0.5 0 0
    - Mg 0.75 0.25 0
    - O 0.5 0.5 0
    - Mg 0.75 0.75 0
    - Mg 0 0 0.105275
    - O 0.25 0.25 0.105275
    - Mg 0 0.5 0.105275
    - O 0.25 0.75 0.105275
    - Mg 0.5 0 0.105275
    - O 0.75 0.25 0.105275
    - Mg 0.5 0.5 0.105275
    - O 0.75 0.75 0.105275
    - C 0 0 0.225275
    - O 0 0 0.282275
basis: pob-tzvp-rev2
functional: pbe
dispersion: d4
kmesh: 2
task: optimize
optimize: { frozen: 1-8 }
