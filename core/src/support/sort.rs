//! Sorting that a microcontroller can afford: the standard sort takes 3 KiB of code for each type.

/// Equal keys may come out in any order.
#[inline]
pub(crate) fn sort_by_key<T: Copy>(items: &mut [T], key: impl Fn(&T) -> u32) {
    if cfg!(wide) {
        return items.sort_unstable_by_key(key);
    }
    // Shell sort. Odd gaps keep a power of two from dividing them all.
    let mut gap = items.len();
    while gap > 1 {
        gap = gap / 3 | 1;
        for next in gap..items.len() {
            let item = items[next];
            let mut place = next;
            while place >= gap && key(&items[place - gap]) > key(&item) {
                items[place] = items[place - gap];
                place -= gap;
            }
            items[place] = item;
        }
    }
}
