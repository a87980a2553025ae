//! Parses the values of flags. Each error says what was expected.

use std::ops::RangeInclusive;
use std::str::FromStr;

use glam::DVec3;
use selvedge::{Frame, MAX_SIDE, Method, ShapeCoverage, Simd, WorkspaceSize};

type Parsed<T> = Result<T, String>;

/// sRGB, or none for transparent.
#[derive(Clone, Copy)]
pub struct Color(pub Option<[u8; 3]>);

/// Some draws by number, or all.
#[derive(Clone)]
pub struct Draws(pub Option<Vec<usize>>);

impl Draws {
    /// A draw without a number is only among all.
    pub fn contains(&self, draw: Option<usize>) -> bool {
        self.0.as_ref().is_none_or(|draws| draw.is_some_and(|draw| draws.contains(&draw)))
    }
}

#[derive(Clone)]
pub struct TriangleRange {
    pub draw: usize,
    pub triangles: RangeInclusive<usize>,
}

/// One time, or those of a range.
#[derive(Clone)]
pub struct Times {
    /// Never empty.
    pub seconds: Vec<f64>,
    pub is_range: bool,
}

/// A method, with the name that it was given by.
#[derive(Clone)]
pub struct NamedMethod {
    pub method: Method,
    pub name: String,
}

pub const METHODS: &str = "none; msaa:N or adaptive:N for 2, 4, 8, 16, 32 or 64; surfaces:4, 8 or 16; tgaa:4 or 16; \
                           aggregate; aggregate:1 to 8; fine; or scanline:1 or 8";

pub fn method(text: &str) -> Parsed<NamedMethod> {
    let expected = || format!("expected {METHODS}");
    let (name, count) = match text.split_once(':') {
        Some((name, count)) => (name, Some(count.parse::<u32>().map_err(|_| expected())?)),
        None => (text, None),
    };
    let mut frame = Frame::default();
    frame.method = match (name, count) {
        ("none", None) => Method::None,
        ("msaa", Some(count)) => Method::Msaa(count),
        ("adaptive", Some(count)) => Method::Adaptive(count),
        ("surfaces", Some(count)) => Method::Surfaces(count),
        ("tgaa", Some(count)) => Method::Tgaa(count),
        ("aggregate", None) => Method::Aggregate,
        ("aggregate", Some(layers)) => Method::AggregateLayers(layers),
        ("fine", None) => Method::Fine,
        ("scanline", count) => Method::Scanline(count.unwrap_or(8)),
        _ => return Err(expected()),
    };
    WorkspaceSize::new(&frame, [1, 1], 0).map_err(|_| expected())?;
    Ok(NamedMethod { method: frame.method, name: text.to_owned() })
}

pub fn perspective_step(text: &str) -> Parsed<u32> {
    let step = text.parse::<u32>().ok().filter(|step| step.is_power_of_two() && *step <= 64);
    step.ok_or_else(|| "expected 1, 2, 4, 8, 16, 32 or 64".to_owned())
}

pub fn size(text: &str) -> Parsed<[u32; 2]> {
    let sides = list::<u32, 2>(text, ['x', 'X']).filter(|sides| sides.iter().all(|side| (1..=MAX_SIDE).contains(side)));
    sides.ok_or_else(|| format!("expected WIDTHxHEIGHT, each from 1 to {MAX_SIDE}"))
}

pub fn color(text: &str) -> Parsed<Color> {
    match text {
        "none" => Ok(Color(None)),
        _ => list(text, [',']).map(Some).map(Color).ok_or_else(|| "expected R,G,B, each from 0 to 255, or none".into()),
    }
}

pub fn point(text: &str) -> Parsed<DVec3> {
    let point = list(text, [',']).map(DVec3::from_array).filter(|point| point.is_finite());
    point.ok_or_else(|| "expected three finite numbers with commas between".into())
}

pub fn gaze(text: &str) -> Parsed<DVec3> {
    point(text).ok().filter(|gaze| gaze.z > 0.0).ok_or_else(|| "expected X,Y,RADIUS with a radius above 0".into())
}

pub fn positive(text: &str) -> Parsed<f64> {
    text.parse()
        .ok()
        .filter(|&value: &f64| value > 0.0 && value.is_finite())
        .ok_or_else(|| "expected a number above 0".into())
}

pub fn exposure(text: &str) -> Parsed<f32> {
    let factor = positive(text).ok().map(|factor| factor as f32);
    factor.filter(|factor| factor.is_normal()).ok_or_else(|| "expected a factor above 0".into())
}

pub fn field_of_view(text: &str) -> Parsed<f64> {
    positive(text).ok().filter(|&degrees| degrees < 180.0).ok_or_else(|| "expected degrees between 0 and 180".into())
}

pub fn angle(text: &str) -> Parsed<f32> {
    text.parse()
        .ok()
        .filter(|degrees| (0.0..=180.0).contains(degrees))
        .ok_or_else(|| "expected degrees from 0 to 180".into())
}

pub fn line_width(text: &str) -> Parsed<f32> {
    positive(text)
        .ok()
        .filter(|&pixels| pixels <= 1024.0)
        .map(|pixels| pixels as f32)
        .ok_or_else(|| "expected pixels above 0, up to 1024".into())
}

pub fn shape_coverage(text: &str) -> Parsed<ShapeCoverage> {
    match text {
        "mask" => Ok(ShapeCoverage::Mask),
        "sample" => Ok(ShapeCoverage::Sample),
        "pixel" => Ok(ShapeCoverage::Pixel),
        _ => Err("expected mask, sample or pixel".into()),
    }
}

pub fn simd(text: &str) -> Parsed<Simd> {
    match text {
        "auto" => Ok(Simd::Auto),
        "scalar" => Ok(Simd::Scalar),
        "128" => Ok(Simd::Bits128),
        "256" => Ok(Simd::Bits256),
        _ => Err("expected scalar, 128, 256 or auto".into()),
    }
}

pub fn bytes(text: &str) -> Parsed<usize> {
    let (number, unit) = text.split_at(text.find(|c: char| !c.is_ascii_digit()).unwrap_or(text.len()));
    let power = ["", "K", "M", "G"].iter().position(|known| known.eq_ignore_ascii_case(unit));
    let bytes =
        power.zip(number.parse::<usize>().ok()).and_then(|(power, number)| number.checked_mul(1 << (10 * power)));
    bytes.ok_or_else(|| "expected a number of bytes, which may end in K, M or G".into())
}

pub fn draws(text: &str) -> Parsed<Draws> {
    if text == "all" {
        return Ok(Draws(None));
    }
    let numbers = text.split(',').map(|number| number.trim().parse()).collect::<Result<_, _>>();
    numbers.map(Some).map(Draws).map_err(|_| "expected all, or numbers with commas between".into())
}

pub fn triangle_range(text: &str) -> Parsed<TriangleRange> {
    match list(text, [':', '-']) {
        Some([draw, first, last]) if first <= last => Ok(TriangleRange { draw, triangles: first..=last }),
        _ => Err("expected DRAW:FIRST-LAST".into()),
    }
}

pub fn times(text: &str) -> Parsed<Times> {
    const DEFAULT_STEP: f64 = 1.0 / 24.0;
    const MOST_PICTURES: f64 = 100_000.0;
    let finite = |number: &str| number.trim().parse().ok().filter(|seconds: &f64| seconds.is_finite());
    let [first, last, step] = match text.split(':').map(finite).collect::<Option<Vec<f64>>>().as_deref() {
        Some(&[seconds]) => return Ok(Times { seconds: vec![seconds], is_range: false }),
        Some(&[first, last]) if first <= last => [first, last, DEFAULT_STEP],
        Some(&[first, last, step]) if first <= last && step > 0.0 => [first, last, step],
        _ => return Err("expected SECONDS, FIRST:LAST or FIRST:LAST:STEP, rising".into()),
    };
    // 0.3 / 0.1 is a little under 3.
    let steps = ((last - first) / step + 1e-6).floor();
    if steps >= MOST_PICTURES {
        return Err(format!("expected a range of at most {MOST_PICTURES} pictures"));
    }
    Ok(Times { seconds: (0..=steps as u32).map(|count| first + f64::from(count) * step).collect(), is_range: true })
}

pub fn pixel(text: &str) -> Parsed<[u32; 2]> {
    list(text, [',']).ok_or_else(|| "expected X,Y".into())
}

fn list<T: FromStr, const N: usize>(text: &str, separators: impl AsRef<[char]>) -> Option<[T; N]> {
    let items: Option<Vec<T>> = text.split(separators.as_ref()).map(|item| item.trim().parse().ok()).collect();
    items?.try_into().ok()
}
