# What selvedge_shared needs to be a DLL that exports the header's functions.

set(header "${PROJECT_SOURCE_DIR}/include/selvedge.h")
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS "${header}")
file(READ "${header}" text)
string(REGEX REPLACE "//[^\n]*" "" text "${text}")
string(REGEX MATCHALL "slv_[a-z0-9_]+\\(" functions "${text}")
list(JOIN functions "\n" functions)
string(REPLACE "(" "" functions "${functions}")
file(CONFIGURE OUTPUT selvedge.def CONTENT "EXPORTS\n${functions}\n")

# Microsoft's linker learns which C runtime to take from the objects of C sources.
file(CONFIGURE OUTPUT runtime.c CONTENT "typedef int selvedge_runtime;\n")
target_sources(selvedge_shared PRIVATE "${PROJECT_BINARY_DIR}/selvedge.def" "${PROJECT_BINARY_DIR}/runtime.c")
