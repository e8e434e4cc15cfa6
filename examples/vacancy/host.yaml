# 64 atoms of MgO: the perfect crystal of docs/vacancy.md.
system:
  file: ../mgo.cif
  primitive: true
  supercell: [[-2, 2, 2], [2, -2, 2], [2, 2, -2]]
basis: pob-tzvp
functional: pbe
kmesh: 1
