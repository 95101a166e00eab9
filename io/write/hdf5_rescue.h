// Living through a failed write in HDF5, which lies beneath NetCDF-4.
//
// HDF5 cannot close a file that refuses its last writes. It keeps half of the file's state, and NetCDF-C's
// report of that failure crashes on it, as does HDF5's own clean-up when the process exits.
#ifndef FCAST_IO_WRITE_HDF5_RESCUE_H
#define FCAST_IO_WRITE_HDF5_RESCUE_H

// nc_close() of the file that was created under this name. Returns a NetCDF status, with errno as the failure
// left it. Hold the lock around NetCDF-C.
int fcast_hdf5_close(int file, const char *name);

// For a file that is given up: points HDF5's descriptor of it at a file in memory, which takes what is left
// to write. `own` is another descriptor of the same file, and stays.
void fcast_hdf5_divert(int own);

// Spares the process HDF5's clean-up at exit. For a program that closes all its files, before it opens any.
void fcast_hdf5_skip_clean_up(void);

#endif
