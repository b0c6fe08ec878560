//! One stable sort for all the lists on the heap.
//!
//! The standard sorts are compiled again for each type and each comparison, and those copies took a tenth of a build. This
//! one sorts indices, so it is compiled once.

use core::cmp::Ordering;
use smallvec::SmallVec;

type Indices = SmallVec<[u32; 32]>;

/// The indices below `length`, in the order of their items. Equal items keep their order.
#[inline(never)]
fn sorted_indices(length: usize, compare: &dyn Fn(usize, usize) -> Ordering) -> Indices {
    let mut indices: Indices = (0..length as u32).collect();
    indices.sort_unstable_by(|&i, &j| compare(i as usize, j as usize).then(i.cmp(&j)));
    indices
}

/// Brings item `sources[i]` to the place i, one cycle of that permutation at a time.
#[inline(never)]
fn permute(mut sources: Indices, swap: &mut dyn FnMut(usize, usize)) {
    for start in 0..sources.len() {
        let mut place = start;
        loop {
            let source = core::mem::replace(&mut sources[place], place as u32) as usize;
            if source == start || source == place {
                break;
            }
            swap(place, source);
            place = source;
        }
    }
}

/// Sorts a list of fewer than 2^32 items by a comparison.
pub fn sort_by<T>(items: &mut [T], compare: impl Fn(&T, &T) -> Ordering) {
    let sources = sorted_indices(items.len(), &|i, j| compare(&items[i], &items[j]));
    permute(sources, &mut |i, j| items.swap(i, j));
}

/// The same by a key.
pub fn sort_by_key<T, K: Ord>(items: &mut [T], key: impl Fn(&T) -> K) {
    sort_by(items, |x, y| key(x).cmp(&key(y)));
}

/// The same in their own order.
pub fn sort<T: Ord>(items: &mut [T]) {
    sort_by(items, T::cmp);
}

#[cfg(test)]
mod tests {
    #[test]
    fn it_agrees_with_the_standard_stable_sort() {
        let mut rng = fastrand::Rng::with_seed(6);
        for length in 0..100 {
            let mut items: std::vec::Vec<(u8, usize)> = (0..length).map(|i| (rng.u8(..10), i)).collect();
            let mut expected = items.clone();
            expected.sort_by_key(|item| item.0);
            super::sort_by_key(&mut items, |item| item.0);
            assert_eq!(items, expected);
        }
    }
}
