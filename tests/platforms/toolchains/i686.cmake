# The tests compute scenes and shade in C, where the x87 would keep more bits.
set(CMAKE_C_FLAGS_INIT "-m32 -msse2 -mfpmath=sse")
