//! Without a float minimum in hardware, `f32::min` is a call to the C library: to `fminf`, or from Rust 1.96 to C23's
//! `fminimum_numf`, which firmware C libraries lack. These aliases are local to the library's one object, so they
//! answer its calls and replace nothing of a firmware's.

macro_rules! extremum {
    ($function:ident, $float:ty, $wins:tt, $($name:literal)+) => {
        extern "C" fn $function(one: $float, other: $float) -> $float {
            if one $wins other || other.is_nan() { one } else { other }
        }
        $(core::arch::global_asm!(concat!(".set ", $name, ", {}"), sym $function);)+
    };
}

extremum!(least_f32, f32, <, "fminf" "fminimum_numf");
extremum!(greatest_f32, f32, >, "fmaxf" "fmaximum_numf");
extremum!(least_f64, f64, <, "fmin" "fminimum_num");
extremum!(greatest_f64, f64, >, "fmax" "fmaximum_num");
