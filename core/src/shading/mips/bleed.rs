//! Gives clear texels a colour. A filter mixes colours without regard to alpha, so theirs shows beside visible texels.

use super::texels::Texels;

/// Each takes the mean of the visible texels around it. Without any, it takes the colour of the `smaller` level, which
/// trilinear filtering mixes it with, and which has been through this already.
pub(super) fn color_clear_texels(level: &mut Texels, smaller: &Texels) {
    for place in level.places() {
        if level.alpha(place) != 0.0 {
            continue;
        }
        let on_border = (0..2).any(|axis| place[axis] == 0 || place[axis] == level.size[axis] - 1);
        // Texels across the border are neighbours only if the texture repeats, so they come second.
        let around = mean_around(level, place, false).or_else(|| on_border.then(|| mean_around(level, place, true))?);
        let color = around.unwrap_or_else(|| {
            let [red, green, blue, _] = smaller.get(smaller.place_over(place));
            [red, green, blue]
        });
        level.set_color(place, color);
    }
}

/// Weighted by alpha, if any has some.
#[inline]
fn mean_around(level: &Texels, place: [u32; 2], wraps: bool) -> Option<[f32; 3]> {
    let [columns, rows] = [0, 1].map(|axis| {
        let at = place[axis];
        let last = level.size[axis] - 1;
        let [before_first, after_last] = if wraps { [last, 0] } else { [0, last] };
        [at.checked_sub(1).unwrap_or(before_first), at, if at == last { after_last } else { at + 1 }]
    });
    let mut sum = [0.0; 3];
    let mut weight = 0.0;
    for y in rows {
        for x in columns {
            if level.alpha([x, y]) > 0.0 {
                let texel = level.get([x, y]);
                sum = [0, 1, 2].map(|c| sum[c] + texel[c] * texel[3]);
                weight += texel[3];
            }
        }
    }
    (weight > 0.0).then(|| sum.map(|channel| channel / weight))
}
