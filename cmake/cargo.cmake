# Defines the target selvedge_cargo, which keeps the file ${selvedge_object} up to date.

find_program(SELVEDGE_CARGO cargo HINTS "$ENV{CARGO_HOME}/bin" "$ENV{HOME}/.cargo/bin" NO_CMAKE_FIND_ROOT_PATH REQUIRED)
set(SELVEDGE_RUST_TARGET "" CACHE STRING "Rust's name for the target, if it is not this machine")
set(SELVEDGE_FEATURES "simd,threads,transparency,budgets,shapes,all-methods" CACHE STRING "Cargo features to build")
set(SELVEDGE_OPT_LEVEL 3 CACHE STRING "Rust's opt-level: 3 for speed, s or z for size")
set(SELVEDGE_CARGO_DIR "${PROJECT_BINARY_DIR}/cargo" CACHE PATH "Cargo's target directory, which builds may share")

set(rust_target "${SELVEDGE_RUST_TARGET}")
if(NOT rust_target)
  if(CMAKE_CROSSCOMPILING)
    message(FATAL_ERROR "To cross-compile Selvedge, set SELVEDGE_RUST_TARGET, for example to thumbv7em-none-eabihf")
  endif()
  execute_process(COMMAND "${SELVEDGE_CARGO}" -vV OUTPUT_VARIABLE about COMMAND_ERROR_IS_FATAL ANY)
  string(REGEX MATCH "host: ([^\r\n]+)" host "${about}")
  set(rust_target "${CMAKE_MATCH_1}")
endif()

string(REPLACE ";" "," features "${SELVEDGE_FEATURES}")
if(SELVEDGE_OPT_LEVEL MATCHES "^[sz]$")
  set(opt_level "'${SELVEDGE_OPT_LEVEL}'")
else()
  set(opt_level "${SELVEDGE_OPT_LEVEL}")
endif()

set(archive libselvedge.a)
if(rust_target MATCHES "msvc$")
  set(archive selvedge.lib)
endif()
set(selvedge_object "${PROJECT_BINARY_DIR}/selvedge${CMAKE_C_OUTPUT_EXTENSION}")

add_custom_target(selvedge_cargo
  # Make names its job server in MAKEFLAGS but does not pass it on, which Cargo would warn of.
  COMMAND "${CMAKE_COMMAND}" -E env --unset=MAKEFLAGS
    "${SELVEDGE_CARGO}" rustc --package selvedge-ffi --crate-type staticlib --profile c-library
    --config "profile.c-library.opt-level=${opt_level}" --no-default-features "--features=${features}"
    --target "${rust_target}" --target-dir "${SELVEDGE_CARGO_DIR}"
  COMMAND "${CMAKE_COMMAND}" "-DARCHIVE=${SELVEDGE_CARGO_DIR}/${rust_target}/c-library/${archive}"
    "-DOBJECT=${selvedge_object}" -P "${CMAKE_CURRENT_LIST_DIR}/extract.cmake"
  BYPRODUCTS "${selvedge_object}"
  WORKING_DIRECTORY "${PROJECT_SOURCE_DIR}"
  USES_TERMINAL VERBATIM)
set_source_files_properties("${selvedge_object}" PROPERTIES EXTERNAL_OBJECT ON GENERATED ON)
