# Builds against an installed Selvedge: pass its prefix as CMAKE_PREFIX_PATH. On Debian it needs libsdl2-dev and
# libimgui-dev, whose library has Dear ImGui's platform back end for SDL2 in it.
cmake_minimum_required(VERSION 3.21)
project(game CXX)
set(CMAKE_CXX_STANDARD 17)

find_package(selvedge REQUIRED)
find_package(Threads REQUIRED)
find_package(PkgConfig REQUIRED)
pkg_check_modules(libraries REQUIRED IMPORTED_TARGET imgui sdl2)

add_executable(game main.cpp)
target_link_libraries(game selvedge::selvedge PkgConfig::libraries Threads::Threads)
