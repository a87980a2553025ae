//! Vectors in `f64`, for what is worked out once and must lose nothing.

pub(crate) fn dot(a: [f64; 3], b: [f64; 3]) -> f64 {
    a[0] * b[0] + a[1] * b[1] + a[2] * b[2]
}

pub(crate) fn cross(a: [f64; 3], b: [f64; 3]) -> [f64; 3] {
    [a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]]
}

pub(crate) fn normalized(vector: [f64; 3]) -> Option<[f64; 3]> {
    let length = libm::sqrt(dot(vector, vector));
    (length > 0.0).then(|| vector.map(|component| component / length))
}
