# Defines selvedge_cargo_object(), which has Cargo compile the library to one object.

# The PATH first, then where rustup installs, and the system's folders last.
set(rustup_folders "$ENV{HOME}/.cargo/bin")
if(DEFINED ENV{CARGO_HOME})
  list(PREPEND rustup_folders "$ENV{CARGO_HOME}/bin")
endif()
find_program(SELVEDGE_CARGO cargo PATHS ENV PATH ${rustup_folders} NO_DEFAULT_PATH NO_CMAKE_FIND_ROOT_PATH)
find_program(SELVEDGE_CARGO cargo NO_CMAKE_FIND_ROOT_PATH REQUIRED)

set(SELVEDGE_RUST_TARGET "" CACHE STRING "Rust's name for the target, where the C compiler does not tell it")
set(SELVEDGE_FEATURES "simd,threads,transparency,budgets,shapes,materials,all-methods" CACHE STRING "Cargo features to build")
set(SELVEDGE_OPT_LEVEL 3 CACHE STRING "Rust's opt-level: 3 for speed, s or z for size")
set(SELVEDGE_CARGO_DIR "${PROJECT_BINARY_DIR}/cargo" CACHE PATH "Cargo's target directory, which builds may share")

# CMake keeps CC and CFLAGS from the first run, so that a later shell or an IDE builds the same. These are Cargo's.
set(environment "")
foreach(name RUSTC RUSTC_BOOTSTRAP RUSTFLAGS RUSTUP_TOOLCHAIN CARGO_UNSTABLE_BUILD_STD)
  if(DEFINED ENV{${name}})
    list(APPEND environment "${name}=$ENV{${name}}")
  endif()
endforeach()
set(SELVEDGE_CARGO_ENV "${environment}" CACHE STRING "Cargo's environment, as a list of NAME=VALUE")

include("${CMAKE_CURRENT_LIST_DIR}/target.cmake")
set_property(GLOBAL PROPERTY selvedge_rust_target "${rust_target}")
set_property(GLOBAL PROPERTY selvedge_rust_flags "${rust_flags}")

# Defines the target NAME_cargo, which keeps the object NAME in the current binary directory up to date.
function(selvedge_cargo_object name features opt_level)
  get_property(rust_target GLOBAL PROPERTY selvedge_rust_target)
  get_property(rust_flags GLOBAL PROPERTY selvedge_rust_flags)
  set(environment ${SELVEDGE_CARGO_ENV})
  if(rust_flags)
    set(given_flags ${environment})
    list(FILTER given_flags INCLUDE REGEX "^RUSTFLAGS=")
    string(REPLACE "RUSTFLAGS=" " " given_flags "${given_flags}")
    list(APPEND environment "RUSTFLAGS=${rust_flags}${given_flags}")
  endif()
  string(REPLACE ";" "," features "${features}")
  set(boundary_opt_level "${opt_level}")
  if(opt_level MATCHES "^[sz]$")
    # Translating a frame's description takes no time to speak of.
    set(boundary_opt_level "'z'")
    set(opt_level "'${opt_level}'")
  endif()
  set(object "${CMAKE_CURRENT_BINARY_DIR}/${name}${CMAKE_C_OUTPUT_EXTENSION}")

  # Make names its job server in MAKEFLAGS but does not pass it on, which Cargo would warn of.
  set(build "${CMAKE_COMMAND}" -E env --unset=MAKEFLAGS ${environment}
    "${SELVEDGE_CARGO}" rustc --package selvedge-ffi --crate-type staticlib --profile c-library
    --config "profile.c-library.opt-level=${opt_level}" --no-default-features "--features=${features}"
    --config "profile.c-library.package.selvedge-ffi.opt-level=${boundary_opt_level}"
    --config profile.c-library.lto=true --target "${rust_target}" --target-dir "${SELVEDGE_CARGO_DIR}")

  # Cargo's archive also holds Rust's copies of the C runtime, so the compiler is asked for the object itself. It does
  # not write that again while it is fresh, so each configuration has a name of its own.
  string(MD5 configuration "${build}")
  set(emitted "${SELVEDGE_CARGO_DIR}/${rust_target}/c-library/selvedge-${configuration}.o")

  add_custom_target(${name}_cargo
    COMMAND ${build} -- "--emit=obj=${emitted}"
    COMMAND "${CMAKE_COMMAND}" -E copy_if_different "${emitted}" "${object}"
    BYPRODUCTS "${object}"
    WORKING_DIRECTORY "${selvedge_SOURCE_DIR}"
    USES_TERMINAL VERBATIM)
  set_source_files_properties("${object}" PROPERTIES EXTERNAL_OBJECT ON GENERATED ON)
endfunction()
