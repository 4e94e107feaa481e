//! Memory that vectors are loaded from.

use std::marker::PhantomData;
use std::ops::{Deref, DerefMut};

use bytemuck::{Pod, Zeroable};

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C, align(64))]
struct CacheLine([u8; 64]);

/// Lanes that start on a cache line, so that no vector lies across two.
#[derive(Default)]
pub struct Aligned<L> {
    lines: Vec<CacheLine>,
    length: usize,
    lane: PhantomData<L>,
}

impl<L: Pod> Aligned<L> {
    /// Makes sure of `length` lanes, whose content does not matter.
    #[inline]
    pub fn renew(&mut self, length: usize) {
        if length > self.length {
            self.lines = Vec::new();
            self.length = 0;
            self.grow(length);
        }
    }

    /// Appends zeros until there are at least `length` lanes.
    #[inline]
    pub fn grow(&mut self, length: usize) {
        if length > self.length {
            self.length = length;
            self.lines
                .resize((length * size_of::<L>()).div_ceil(size_of::<CacheLine>()), CacheLine::zeroed());
        }
    }
}

impl<L: Pod> Deref for Aligned<L> {
    type Target = [L];

    #[inline(always)]
    fn deref(&self) -> &[L] {
        &bytemuck::cast_slice(&self.lines)[..self.length]
    }
}

impl<L: Pod> DerefMut for Aligned<L> {
    #[inline(always)]
    fn deref_mut(&mut self) -> &mut [L] {
        &mut bytemuck::cast_slice_mut(&mut self.lines)[..self.length]
    }
}
