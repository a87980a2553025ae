# Builds against an installed Selvedge: pass its prefix as CMAKE_PREFIX_PATH.
cmake_minimum_required(VERSION 3.21)
project(examples C CXX)
set(CMAKE_C_STANDARD 99)
set(CMAKE_CXX_STANDARD 17)

find_package(selvedge REQUIRED)
find_package(Threads REQUIRED)
find_package(OpenGL COMPONENTS OpenGL EGL)
set(SELVEDGE_LIBRARY selvedge::selvedge CACHE STRING "selvedge::selvedge, which is static, or selvedge::shared")
link_libraries(${SELVEDGE_LIBRARY})

add_executable(triangle triangle.c)

add_executable(mesh mesh.cpp)
target_link_libraries(mesh Threads::Threads)

if(TARGET OpenGL::EGL)
  add_executable(opengl opengl.cpp)
  target_link_libraries(opengl OpenGL::OpenGL OpenGL::EGL Threads::Threads)
endif()
