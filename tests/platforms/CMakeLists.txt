# The C tests and the golden pictures, for any toolchain. tests/platforms.sh runs them.
cmake_minimum_required(VERSION 3.21)
project(platforms C)
set(CMAKE_C_STANDARD 11)
add_subdirectory(../.. selvedge)

file(STRINGS ../c/sources.txt api_sources)
list(TRANSFORM api_sources PREPEND ../c/)
add_library(api_tests OBJECT ${api_sources})
target_include_directories(api_tests PRIVATE ../../include)
add_executable(api ${STARTUP_SOURCE})
target_link_libraries(api api_tests selvedge::selvedge)

file(GLOB golden_sources ../golden/*.c)
add_executable(golden ${golden_sources} ${STARTUP_SOURCE})
target_link_libraries(golden selvedge::selvedge)
# The scenes are computed in C, and must come out the same.
if(MSVC)
  target_compile_options(golden PRIVATE /clang:-ffp-contract=off)
endif()

if(WIN32)
  add_executable(api-shared ${STARTUP_SOURCE})
  target_link_libraries(api-shared api_tests selvedge::shared)
  set_target_properties(selvedge_shared PROPERTIES RUNTIME_OUTPUT_DIRECTORY "${PROJECT_BINARY_DIR}")
endif()
