add_subdirectory(paper)
add_subdirectory(fftw)
add_subdirectory(mpi)
