# Microsoft's ABI without Microsoft's SDK: clang-cl and lld-link, with Wine's headers and import libraries.
set(CMAKE_SYSTEM_NAME Windows)
set(CMAKE_C_COMPILER clang-cl)
set(CMAKE_C_COMPILER_TARGET x86_64-pc-windows-msvc)
set(CMAKE_TRY_COMPILE_TARGET_TYPE STATIC_LIBRARY)
set(CMAKE_BUILD_TYPE Release CACHE STRING "")
set(CMAKE_C_FLAGS_INIT "/GS- /Zl /D_UCRT /imsvc /usr/include/wine/wine/msvcrt /imsvc /usr/include/wine/wine/windows")

set(wine /usr/lib/x86_64-linux-gnu/wine/x86_64-windows)
set(CMAKE_C_STANDARD_LIBRARIES "${wine}/libucrtbase.a ${wine}/libkernel32.a ${wine}/libntdll.a" CACHE STRING "")
set(CMAKE_EXE_LINKER_FLAGS_INIT "/manifest:no /nodefaultlib /entry:start /subsystem:console")
set(CMAKE_SHARED_LINKER_FLAGS_INIT "/manifest:no /nodefaultlib /noentry /alternatename:_fltused=__ImageBase")
set(STARTUP_SOURCE "${CMAKE_CURRENT_LIST_DIR}/../msvc_start.c")
