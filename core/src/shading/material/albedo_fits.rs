//! The share of an even light that a lobe reflects, as least-squares fits to its integral.
//!
//! Each is a polynomial in the square root of N·V, whose coefficients are polynomials in the roughness. The highest
//! powers come first.

/// GGX with a Fresnel term of 1. Within 0.011 where N·V is above a quarter, and 0.032 where it is above 0.02.
pub const GGX: [[f32; 5]; 5] = [
    [-25.4272, 77.4965, -74.0909, 23.1072, -1.178],
    [19.8758, -112.2055, 141.8859, -52.6488, 3.0305],
    [43.6154, -23.1514, -52.0871, 34.9932, -2.6098],
    [-44.0609, 69.1789, -22.8313, -4.5413, 0.8281],
    [8.8052, -16.7054, 9.2653, -1.1726, 0.9344],
];

/// GGX with a Fresnel term of `(1 - V·H)^5`. Likewise within 0.009 and 0.065.
pub const GGX_GRAZING: [[f32; 5]; 5] = [
    [123.6616, -267.1022, 176.8516, -27.6095, -5.3489],
    [-323.0302, 708.5443, -482.5128, 83.3192, 12.5574],
    [286.4147, -641.7559, 454.7407, -90.2019, -8.2182],
    [-92.6376, 215.2485, -163.4917, 40.6141, -0.101],
    [5.7016, -15.1395, 14.513, -6.122, 1.1055],
];

/// The sheen's lobe. Likewise within 0.056 and 0.3.
pub const SHEEN: [[f32; 5]; 5] = [
    [363.8598, -783.3859, 529.467, -102.9898, -5.3499],
    [-1030.0713, 2259.3587, -1586.6697, 349.8244, 3.1805],
    [1001.1933, -2234.2465, 1626.178, -399.511, 10.567],
    [-373.227, 844.0907, -633.6104, 171.8088, -11.1643],
    [37.962, -85.4276, 64.6306, -19.0607, 2.7333],
];
