//! Draws what the renderer did over a dimmed picture.

use clap::ValueEnum;

use selvedge::scene::Picture;

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub enum Overlay {
    /// Red where a pixel was refined, blue where it was important and then culled
    Importance,
    /// Blue for 2, green for 3, yellow for 4 or 5, red for up to 9, white for more
    Fragments,
}

impl Overlay {
    pub fn draw(self, plane: &[u8], film: &mut Picture) {
        const RED: [f32; 3] = [1.0, 0.0, 0.0];
        const BLUE: [f32; 3] = [0.0, 0.2, 1.0];
        for (index, &value) in plane.iter().enumerate() {
            let [red, green, blue] = match (self, value) {
                (Self::Importance, 255) | (Self::Fragments, 6..=9) => RED,
                (Self::Importance, 1..) | (Self::Fragments, 2) => BLUE,
                (Self::Fragments, 3) => [0.0, 0.8, 0.1],
                (Self::Fragments, 4..=5) => [1.0, 0.9, 0.0],
                (Self::Fragments, 10..) => [1.0; 3],
                _ => [0, 1, 2].map(|c| film.get(index)[c] * 0.35),
            };
            film.set(index, [red, green, blue, 1.0]);
        }
    }
}
