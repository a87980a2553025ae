/// Choices read from bytes. When they run out, every choice is the first and plainest.
pub struct Dice<'a>(pub std::slice::Iter<'a, u8>);

const AWKWARD: [f32; 14] = [
    0.0,
    -0.0,
    1.0,
    -1.0,
    f32::NAN,
    f32::INFINITY,
    f32::NEG_INFINITY,
    f32::MAX,
    f32::MIN,
    1e-40,
    -1e-38,
    1e-19,
    32768.0,
    -1e19,
];

impl Dice<'_> {
    pub fn byte(&mut self) -> u8 {
        self.0.next().copied().unwrap_or(0)
    }

    pub fn bytes(&mut self, len: usize) -> Vec<u8> {
        let mut bytes = vec![0; len];
        fastrand::Rng::with_seed(self.byte().into()).fill(&mut bytes);
        bytes
    }

    /// `end` is at most 256.
    pub fn below(&mut self, end: usize) -> usize {
        usize::from(self.byte()) % end
    }

    pub fn one_in(&mut self, times: usize) -> bool {
        self.below(times) == times - 1
    }

    pub fn pick<T: Copy>(&mut self, items: &[T]) -> T {
        items[self.below(items.len())]
    }

    /// From -2 to 2, except that `wildness` in 256 are awkward or any bits at all.
    pub fn number(&mut self, wildness: u8) -> f32 {
        match self.byte() {
            kind if kind <= 255 - wildness => f32::from(i16::from_le_bytes([kind, self.byte()])) / 16384.0,
            kind if kind % 2 == 0 => self.pick(&AWKWARD),
            _ => f32::from_le_bytes([(); 4].map(|()| self.byte())),
        }
    }

    pub fn numbers<const N: usize>(&mut self, wildness: u8) -> [f32; N] {
        [(); N].map(|()| self.number(wildness))
    }

    /// Mostly one that keeps such numbers in view.
    pub fn matrix(&mut self) -> selvedge::Matrix {
        let mut matrix = selvedge::IDENTITY;
        for _ in 0..self.pick(&[0, 0, 1, 2, 16]) {
            matrix[self.below(16)] = self.number(30);
        }
        matrix
    }
}
