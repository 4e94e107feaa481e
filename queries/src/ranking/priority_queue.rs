//! A priority queue of large items.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

/// Items by least priority. Only a key and a slot move in the heap, so that it is quick.
pub(super) struct PriorityQueue<T> {
    /// The [`key`] of a priority in the high half, and its item's slot in the low half.
    keys: BinaryHeap<Reverse<u64>>,
    items: Vec<T>,
    vacant: Vec<u32>,
}

impl<T> Default for PriorityQueue<T> {
    fn default() -> PriorityQueue<T> {
        PriorityQueue { keys: BinaryHeap::new(), items: Vec::new(), vacant: Vec::new() }
    }
}

impl<T: Clone> PriorityQueue<T> {
    pub fn push(&mut self, priority: f64, item: T) {
        let slot = self.vacant.pop().unwrap_or(self.items.len() as u32);
        match self.items.get_mut(slot as usize) {
            Some(vacant) => *vacant = item,
            None => self.items.push(item),
        }
        self.keys.push(Reverse(u64::from(key(priority)) << 32 | u64::from(slot)));
    }

    pub fn pop(&mut self) -> Option<T> {
        let slot = self.keys.pop()?.0 as u32;
        self.vacant.push(slot);
        Some(self.items[slot as usize].clone())
    }

    /// The least priority or a little less; infinite if there is no item.
    pub fn least_priority(&self) -> f64 {
        self.keys.peek().map_or(f64::INFINITY, |first| priority((first.0 >> 32) as u32))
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
fn key(priority: f64) -> u32 {
    let bits = priority.to_bits();
    let ordered = if priority.is_sign_negative() { !bits } else { bits | 1 << 63 };
    (ordered >> 32) as u32
}

/// The inverse of [`key`].
fn priority(key: u32) -> f64 {
    let bits = u64::from(key) << 32;
    f64::from_bits(if bits >> 63 == 0 { !bits } else { bits ^ 1 << 63 })
}

#[test]
fn items_come_by_priority_and_none_is_overstated() {
    let mut rng = fastrand::Rng::with_seed(1);
    let mut queue = PriorityQueue::default();
    let mut priorities: Vec<f64> = (-200..200).map(|step| f64::from(step).powi(7) / 3.0).collect();
    for _ in 0..2 {
        rng.shuffle(&mut priorities);
        priorities.iter().for_each(|&priority| queue.push(priority, priority));
        priorities.sort_by(f64::total_cmp);
        for &expected in &priorities {
            assert!((0.0..=expected.abs() * 1e-5).contains(&(expected - queue.least_priority())));
            assert_eq!(queue.pop(), Some(expected));
        }
        assert_eq!(queue.least_priority(), f64::INFINITY);
    }
}
