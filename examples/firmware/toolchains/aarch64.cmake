# The library is built for no operating system, as for a console SDK, and linked into a Linux program.
set(CMAKE_SYSTEM_NAME Linux)
set(CMAKE_C_COMPILER aarch64-linux-gnu-gcc)
set(CMAKE_EXE_LINKER_FLAGS_INIT -static)
set(SELVEDGE_RUST_TARGET aarch64-unknown-none CACHE STRING "")
set(SELVEDGE_FEATURES simd,adaptive CACHE STRING "")
