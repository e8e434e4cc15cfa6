// The routines of BLACS and ScaLAPACK that we call. The library installs no header.
#pragma once

#include <mpi.h>

#include <cstddef>

extern "C" {

int Csys2blacs_handle(MPI_Comm group);
void Cblacs_gridinit(int* context, const char* order, int rows, int columns);

// From one layout to another. The last context has all the processes of both.
void Cpdgemr2d(int rows, int columns, double* a, int ia, int ja, const int* layoutA, double* b,
               int ib, int jb, const int* layoutB, int context);
void Cpzgemr2d(int rows, int columns, double* a, int ia, int ja, const int* layoutA, double* b,
               int ib, int jb, const int* layoutB, int context);

// Complex arrays are pairs of doubles. Fortran takes the lengths of its strings last.
void pdsyevd_(const char* job, const char* triangle, const int* order, double* a, const int* ia,
              const int* ja, const int* layoutA, double* values, double* z, const int* iz,
              const int* jz, const int* layoutZ, double* work, const int* workSize, int* integers,
              const int* integersSize, int* info, size_t, size_t);
void pzheevd_(const char* job, const char* triangle, const int* order, double* a, const int* ia,
              const int* ja, const int* layoutA, double* values, double* z, const int* iz,
              const int* jz, const int* layoutZ, double* work, const int* workSize, double* reals,
              const int* realsSize, int* integers, const int* integersSize, int* info, size_t,
              size_t);
}
