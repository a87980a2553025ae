# Sets rust_target and rust_flags to match the C compiler, unless SELVEDGE_RUST_TARGET names the target.

set(rust_target "${SELVEDGE_RUST_TARGET}")
set(rust_flags "")

list(LENGTH CMAKE_OSX_ARCHITECTURES architecture_count)
if(APPLE AND architecture_count GREATER 1)
  message(FATAL_ERROR "Selvedge is built for one architecture at a time, and CMAKE_OSX_ARCHITECTURES is "
    "${CMAKE_OSX_ARCHITECTURES}. Build it once for each, and join the libraries with lipo.")
endif()

# Some projects give the processor by add_compile_options().
get_directory_property(machine_options COMPILE_OPTIONS)
list(FILTER machine_options INCLUDE REGEX "^(-m|--target=)")

# Sets arch, system and target_features from probe.c. They are "unknown" where Rust's names are not certain.
function(selvedge_probe_compiler)
  set(CMAKE_TRY_COMPILE_TARGET_TYPE STATIC_LIBRARY)
  set(probe "${PROJECT_BINARY_DIR}/probe.a")
  # With link-time optimization, an object would not hold the string as it is.
  string(REGEX REPLACE "(^| )(-flto[^ ]*|[-/]GL)" "" CMAKE_C_FLAGS "${CMAKE_C_FLAGS}")
  try_compile(is_compiled "${PROJECT_BINARY_DIR}/probe" "${CMAKE_CURRENT_FUNCTION_LIST_DIR}/probe.c"
    COMPILE_DEFINITIONS ${machine_options} COPY_FILE "${probe}" OUTPUT_VARIABLE log)
  if(NOT is_compiled)
    message(FATAL_ERROR "The C compiler cannot tell its target. Mend it, or set SELVEDGE_RUST_TARGET.\n${log}")
  endif()
  file(STRINGS "${probe}" found REGEX "selvedge-probe")
  if(NOT found MATCHES "selvedge-probe\\[([^,]*),([^,]*),([^]]*)\\]")
    message(FATAL_ERROR "The C compiler's objects do not tell its target. Set SELVEDGE_RUST_TARGET.")
  endif()
  set(arch "${CMAKE_MATCH_1}" PARENT_SCOPE)
  set(system "${CMAKE_MATCH_2}" PARENT_SCOPE)
  set(target_features "${CMAKE_MATCH_3}" PARENT_SCOPE)
endfunction()

if(NOT rust_target OR rust_target MATCHES "^(thumb.*-none-|wasm32-)")
  selvedge_probe_compiler()
  if(target_features)
    set(rust_flags "-Ctarget-feature=${target_features}")
  endif()
  if(arch STREQUAL "cortex-m")
    include("${CMAKE_CURRENT_LIST_DIR}/cortex-m.cmake")
  endif()
endif()

if(NOT rust_target)
  execute_process(COMMAND "${CMAKE_COMMAND}" -E env ${SELVEDGE_CARGO_ENV} "${SELVEDGE_CARGO}" -vV
    OUTPUT_VARIABLE about COMMAND_ERROR_IS_FATAL ANY)
  string(REGEX MATCH "host: ([^\r\n]+)" host "${about}")
  set(host "${CMAKE_MATCH_1}")
  if(system MATCHES "^unknown-linux-(gnu|musl)$" AND host MATCHES "^${arch}-unknown-linux-")
    # That one is installed, and the library is the same under either C library.
    set(rust_target "${host}")
  elseif(NOT arch MATCHES "^(unknown|x32)$" AND NOT system STREQUAL "unknown")
    set(rust_target "${arch}-${system}")
  elseif(NOT CMAKE_CROSSCOMPILING)
    # A rarer system or processor will do if it is this machine's, as far as can be told.
    if(host MATCHES "^${arch}-" OR (arch STREQUAL "unknown" AND NOT host MATCHES "^(x86_64|i686|aarch64)-"))
      set(rust_target "${host}")
    endif()
  endif()
endif()

if(NOT rust_target)
  message(FATAL_ERROR "Selvedge knows no Rust target for this C compiler (processor: ${arch}, system: ${system}). "
    "Set SELVEDGE_RUST_TARGET to one from `rustc --print target-list`, such as aarch64-unknown-none.")
endif()
message(STATUS "Selvedge is built for ${rust_target} ${rust_flags}")
set(SELVEDGE_BUILT_TARGET "${rust_target}" CACHE INTERNAL "For scripts/package")
