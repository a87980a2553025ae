# The C library. Cargo compiles it to one object that defines only slv_* and needs only the C runtime, so it cannot
# clash with another Rust library or replace a firmware's own functions. CMake makes both libraries of that object.
cmake_minimum_required(VERSION 3.21)

file(STRINGS include/selvedge.h version REGEX "define SLV_VERSION ")
string(REGEX MATCH "[0-9]+\\.[0-9]+\\.[0-9]+" version "${version}")
project(selvedge VERSION ${version} LANGUAGES C)

get_property(can_share GLOBAL PROPERTY TARGET_SUPPORTS_SHARED_LIBS)
option(SELVEDGE_SHARED "Also build the shared library" ${can_share})
option(SELVEDGE_INSTALL "Install the libraries, the header and the package files" ${PROJECT_IS_TOP_LEVEL})
include(cmake/cargo.cmake)
include(GNUInstallDirs)

# Makes the library NAME of the object that the target OBJECT_cargo keeps up to date.
function(selvedge_link name kind object)
  add_library(${name} ${kind} "${CMAKE_CURRENT_BINARY_DIR}/${object}${CMAKE_C_OUTPUT_EXTENSION}")
  add_dependencies(${name} ${object}_cargo)
  set_target_properties(${name} PROPERTIES LINKER_LANGUAGE C)
  target_include_directories(${name} INTERFACE
    "$<BUILD_INTERFACE:${selvedge_SOURCE_DIR}/include>" "$<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>")
  if(UNIX)
    target_link_libraries(${name} PRIVATE m)
  endif()
endfunction()

# For a project that needs a second static library, with other features or another opt-level.
function(selvedge_add_library name features opt_level)
  selvedge_cargo_object(${name} "${features}" ${opt_level})
  selvedge_link(${name} STATIC ${name})
endfunction()

selvedge_cargo_object(selvedge "${SELVEDGE_FEATURES}" ${SELVEDGE_OPT_LEVEL})

function(selvedge_library name kind alias)
  selvedge_link(${name} ${kind} selvedge)
  add_library(selvedge::${alias} ALIAS ${name})
  set_target_properties(${name} PROPERTIES OUTPUT_NAME selvedge EXPORT_NAME ${alias})
  if(SELVEDGE_INSTALL)
    install(TARGETS ${name} EXPORT selvedge)
  endif()
endfunction()

selvedge_library(selvedge STATIC selvedge)
if(SELVEDGE_SHARED)
  selvedge_library(selvedge_shared SHARED shared)
  # The ABI only grows, so its number is not the version's.
  set_target_properties(selvedge_shared PROPERTIES
    VERSION ${PROJECT_VERSION} SOVERSION 0 ARCHIVE_OUTPUT_NAME selvedge_shared)
  if(WIN32)
    include(cmake/dll.cmake)
  endif()
  if(NOT PROJECT_IS_TOP_LEVEL AND NOT SELVEDGE_INSTALL)
    set_target_properties(selvedge_shared PROPERTIES EXCLUDE_FROM_ALL ON)
  endif()
endif()

if(SELVEDGE_INSTALL)
  include(CMakePackageConfigHelpers)
  set(package_dir "${CMAKE_INSTALL_LIBDIR}/cmake/selvedge")
  write_basic_package_version_file(selvedge-config-version.cmake COMPATIBILITY SameMajorVersion)
  install(EXPORT selvedge NAMESPACE selvedge:: FILE selvedge-config.cmake DESTINATION "${package_dir}")
  install(FILES "${PROJECT_BINARY_DIR}/selvedge-config-version.cmake" DESTINATION "${package_dir}")
  install(FILES include/selvedge.h include/imgui_impl_selvedge.h TYPE INCLUDE)
  install(FILES LICENSE-MIT LICENSE-APACHE TYPE DOC)

  # Relative to the .pc file, so that the prefix can be chosen at install time, or moved.
  file(RELATIVE_PATH pc_to_include "${CMAKE_INSTALL_FULL_LIBDIR}/pkgconfig" "${CMAKE_INSTALL_FULL_INCLUDEDIR}")
  configure_file(cmake/selvedge.pc.in selvedge.pc @ONLY)
  install(FILES "${PROJECT_BINARY_DIR}/selvedge.pc" DESTINATION "${CMAKE_INSTALL_LIBDIR}/pkgconfig")
endif()
