//! A priority queue by promise.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

/// Items by least promise. Only a key and a place move in the heap, so that it is quick.
pub(super) struct Queue<T> {
    keys: BinaryHeap<Reverse<u64>>,
    items: Vec<T>,
    vacant: Vec<u32>,
}

impl<T> Default for Queue<T> {
    fn default() -> Queue<T> {
        Queue { keys: BinaryHeap::new(), items: Vec::new(), vacant: Vec::new() }
    }
}

impl<T: Clone> Queue<T> {
    pub fn push(&mut self, promise: f64, item: T) {
        let place = self.vacant.pop().unwrap_or(self.items.len() as u32);
        match self.items.get_mut(place as usize) {
            Some(vacant) => *vacant = item,
            None => self.items.push(item),
        }
        self.keys.push(Reverse(u64::from(key(promise)) << 32 | u64::from(place)));
    }

    pub fn pop(&mut self) -> Option<T> {
        let place = self.keys.pop()?.0 as u32;
        self.vacant.push(place);
        Some(self.items[place as usize].clone())
    }

    /// The least promise or a little less; infinite if there is no item.
    pub fn first_promise(&self) -> f64 {
        self.keys.peek().map_or(f64::INFINITY, |first| promise((first.0 >> 32) as u32))
    }

    /// Empties the queue, and sums `count` over its items.
    pub fn discard(&mut self, count: impl Fn(&T) -> usize) -> usize {
        let sum = self.keys.drain().map(|key| count(&self.items[key.0 as u32 as usize])).sum();
        self.items.clear();
        self.vacant.clear();
        sum
    }
}

/// The high half of the bits that order as the numbers do, which rounds down.
fn key(promise: f64) -> u32 {
    let bits = promise.to_bits();
    (if promise.is_sign_negative() { !bits } else { bits | 1 << 63 } >> 32) as u32
}

fn promise(key: u32) -> f64 {
    let bits = u64::from(key) << 32;
    f64::from_bits(if bits >> 63 == 0 { !bits } else { bits ^ 1 << 63 })
}

#[test]
fn items_come_by_promise_and_none_is_overstated() {
    let (mut rng, mut queue) = (fastrand::Rng::with_seed(1), Queue::default());
    let mut promises: Vec<f64> = (-200..200).map(|step| f64::from(step).powi(7) / 3.0).collect();
    for _ in 0..2 {
        rng.shuffle(&mut promises);
        promises.iter().for_each(|&promise| queue.push(promise, promise));
        promises.sort_by(f64::total_cmp);
        for &expected in &promises {
            assert!((0.0..=expected.abs() * 1e-5).contains(&(expected - queue.first_promise())));
            assert_eq!(queue.pop(), Some(expected));
        }
        assert_eq!(queue.first_promise(), f64::INFINITY);
    }
}
