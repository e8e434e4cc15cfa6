# The oxygen vacancy of docs/vacancy.md. Atom 2 is the first cell's O.
system:
  file: ../mgo.cif
  primitive: true
  supercell: [[-2, 2, 2], [2, -2, 2], [2, 2, -2]]
  ghosts: [2]
basis: pob-tzvp
functional: pbe
task: optimize
optimize: { cell: fixed, convergence: loose }
