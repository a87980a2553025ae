// Compiled and never run: target.cmake reads the C compiler's target out of the strings in the object.

#if defined __x86_64__ && defined __ILP32__
#define ARCH "x32"
#elif defined __x86_64__ || (defined _M_X64 && !defined _M_ARM64EC)
#define ARCH "x86_64"
#elif defined __i386__ || defined _M_IX86
#define ARCH "i686"
#elif (defined __aarch64__ && !defined __AARCH64EB__) || defined _M_ARM64
#define ARCH "aarch64"
#elif defined __arm__ && __ARM_ARCH_PROFILE == 'M'
#define ARCH "cortex-m"
#elif defined __arm__ && __ARM_ARCH >= 7 && !defined __ARMEB__
#define ARCH "armv7"
#elif defined __riscv && __riscv_xlen == 64 && defined __riscv_float_abi_double
#define ARCH "riscv64gc"
#elif defined __wasm32__
#define ARCH "wasm32"
#else
#define ARCH "unknown"
#endif

#if defined __linux__ && !defined __ANDROID__
// Only the C library's headers tell glibc from musl.
#include <limits.h>
#endif

#if defined _MSC_VER
#define SYSTEM "pc-windows-msvc"
#elif defined __MINGW32__ && defined __aarch64__
#define SYSTEM "pc-windows-gnullvm"
#elif defined __MINGW32__
#define SYSTEM "pc-windows-gnu"
#elif defined __ENVIRONMENT_MAC_OS_X_VERSION_MIN_REQUIRED__
#define SYSTEM "apple-darwin"
#elif defined __ENVIRONMENT_IPHONE_OS_VERSION_MIN_REQUIRED__ && defined __APPLE_EMBEDDED_SIMULATOR__ && defined __aarch64__
#define SYSTEM "apple-ios-sim"
#elif defined __ENVIRONMENT_IPHONE_OS_VERSION_MIN_REQUIRED__
#define SYSTEM "apple-ios"
#elif defined __ANDROID__ && defined __arm__
#define SYSTEM "linux-androideabi"
#elif defined __ANDROID__
#define SYSTEM "linux-android"
#elif defined __EMSCRIPTEN__
#define SYSTEM "unknown-emscripten"
#elif defined __wasm32__
// The library calls no system, so this serves WASI too.
#define SYSTEM "unknown-unknown"
#elif defined __linux__ && defined __GLIBC__
#define SYSTEM "unknown-linux-gnu"
#elif defined __linux__
#define SYSTEM "unknown-linux-musl"
#else
#define SYSTEM "unknown"
#endif

#if defined __linux__ && !defined __ANDROID__ && defined __ARM_PCS_VFP
#define ABI "eabihf"
#elif defined __linux__ && !defined __ANDROID__ && defined __arm__
#define ABI "eabi"
#else
#define ABI ""
#endif

#ifdef __wasm_simd128__
#define FEATURES "+simd128"
#else
#define FEATURES ""
#endif

const char selvedge_probe[] = "selvedge-probe[" ARCH "," SYSTEM ABI "," FEATURES "]";
