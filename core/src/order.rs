//! Sorting, with one copy of the algorithm in the page.
//!
//! The standard sorts are compiled anew for each type and each closure, which would add a
//! twentieth to the site. So in wasm these methods sort positions, through a `dyn`
//! comparison. Elsewhere they are the standard sorts. All are stable.

use std::cmp::Ordering;

const IS_WASM: bool = cfg!(target_family = "wasm");

/// Up to this length, insertion is quicker than a list of positions.
const SHORT: usize = 16;

pub trait Order<T> {
    fn order_by(&mut self, compare: impl FnMut(&T, &T) -> Ordering);

    /// For values that cannot be told apart if they are equal.
    fn order(&mut self)
    where
        T: Ord;

    fn order_by_key<K: Ord>(&mut self, mut key: impl FnMut(&T) -> K) {
        self.order_by(|a, b| key(a).cmp(&key(b)));
    }

    /// Works out each key only once.
    fn order_by_cached_key<K: Ord>(&mut self, key: impl FnMut(&T) -> K);
}

impl<T> Order<T> for [T] {
    fn order_by(&mut self, compare: impl FnMut(&T, &T) -> Ordering) {
        if IS_WASM { compactly(self, compare) } else { self.sort_by(compare) }
    }

    fn order(&mut self)
    where
        T: Ord,
    {
        if IS_WASM { compactly(self, T::cmp) } else { self.sort_unstable() }
    }

    fn order_by_cached_key<K: Ord>(&mut self, key: impl FnMut(&T) -> K) {
        let keys: Vec<K> = self.iter().map(key).collect();
        let sources = positions(keys.len(), &mut |a, b| keys[a].cmp(&keys[b]));
        permute(sources, &mut |a, b| self.swap(a, b));
    }
}

fn compactly<T>(items: &mut [T], mut compare: impl FnMut(&T, &T) -> Ordering) {
    if items.len() > SHORT {
        let sources = positions(items.len(), &mut |a, b| compare(&items[a], &items[b]));
        return permute(sources, &mut |a, b| items.swap(a, b));
    }
    for mut at in 1..items.len() {
        while at > 0 && compare(&items[at - 1], &items[at]).is_gt() {
            items.swap(at - 1, at);
            at -= 1;
        }
    }
}

/// For each position, the one whose item belongs there.
#[inline(never)]
fn positions(
    length: usize,
    compare: &mut dyn FnMut(usize, usize) -> Ordering,
) -> Vec<usize> {
    let mut sources: Vec<usize> = (0..length).collect();
    sources.sort_by(|a, b| compare(*a, *b));
    sources
}

/// Goes once round each cycle of the permutation.
#[inline(never)]
fn permute(mut sources: Vec<usize>, swap: &mut dyn FnMut(usize, usize)) {
    for start in 0..sources.len() {
        let mut at = start;
        loop {
            let source = std::mem::replace(&mut sources[at], at);
            if source == start || source == at {
                break;
            }
            swap(at, source);
            at = source;
        }
    }
}

#[cfg(test)]
mod tests {
    use crate::order::*;

    #[test]
    fn the_compact_sorts_agree_with_the_standard_one() {
        let rng = &mut fastrand::Rng::with_seed(0);
        for length in 0..200 {
            let items: Vec<(u8, usize)> =
                (0..length).map(|at| (rng.u8(..12), at)).collect();
            let [mut standard, mut compact, mut cached] = [(); 3].map(|()| items.clone());
            standard.order_by_key(|it| it.0);
            compactly(&mut compact, |a, b| a.0.cmp(&b.0));
            cached.order_by_cached_key(|it| it.0);
            assert!(standard.is_sorted());
            assert_eq!([&compact, &cached], [&standard; 2]);
        }
    }
}
