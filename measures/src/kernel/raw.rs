//! Slices whose bounds are checked in debug builds only. Every raw load and store of the kernels is made here.
//!
//! A raw slice has *bounds*, the elements that it may touch, and an *origin*, the element that has index 0. The
//! origin may lie outside the bounds, so that a row which holds only a band can still be indexed by query position.
//! All arithmetic on indexes wraps. In a release build a raw slice is one pointer.

#![allow(unsafe_code, reason = "bounds checks would double the work of the inner loops")]

use std::cell::Cell;
use std::marker::PhantomData;
use std::ops::Range;

use fearless_simd::{Simd, SimdIntElement};

use crate::vector::Vector;

/// Elements that may be read.
#[derive(Clone, Copy)]
pub(super) struct RawSlice<'a, T> {
    origin: *const T,
    /// The address at which the bounds start.
    #[cfg(debug_assertions)]
    start: usize,
    /// The address at which they end.
    #[cfg(debug_assertions)]
    end: usize,
    borrow: PhantomData<&'a [T]>,
}

/// Elements that may be read and written. Like a slice of [`Cell`]s it can be copied, and copies may overlap.
#[derive(Clone, Copy)]
pub(super) struct RawSliceMut<'a, T> {
    elements: RawSlice<'a, T>,
    borrow: PhantomData<&'a [Cell<T>]>,
}

impl<'a, T: Copy> RawSlice<'a, T> {
    #[inline(always)]
    pub fn new(slice: &'a [T]) -> Self {
        Self::between(slice.as_ptr_range())
    }

    #[inline(always)]
    fn between(bounds: Range<*const T>) -> Self {
        RawSlice {
            origin: bounds.start,
            #[cfg(debug_assertions)]
            start: bounds.start.addr(),
            #[cfg(debug_assertions)]
            end: bounds.end.addr(),
            borrow: PhantomData,
        }
    }

    /// The same origin, with the bounds narrowed to `count` elements from index `first`. Many rows share one
    /// allocation, and this lets a debug build catch an access that strays from one into the next.
    #[inline(always)]
    pub fn limited_to(self, first: usize, count: usize) -> Self {
        let start = self.pointer_to(first, count);
        RawSlice { origin: self.origin, ..Self::between(start..start.wrapping_add(count)) }
    }

    /// The same bounds, with the origin moved to `index`.
    #[inline(always)]
    pub fn with_origin(self, index: usize) -> Self {
        RawSlice { origin: self.origin.wrapping_add(index), ..self }
    }

    /// The element at `index`.
    ///
    /// # Safety
    /// It must lie within the bounds.
    #[inline(always)]
    pub unsafe fn get(self, index: usize) -> T {
        // SAFETY: the caller guarantees that the element is within the borrowed slice.
        unsafe { self.pointer_to(index, 1).read() }
    }

    /// The vector at `index`, which counts whole vectors.
    ///
    /// # Safety
    /// All its lanes must lie within the bounds.
    #[inline(always)]
    pub unsafe fn load<S: Simd, V: Vector<S, Element = T>>(self, simd: S, index: usize) -> V
    where
        T: SimdIntElement,
    {
        let lanes = self.pointer_to(index.wrapping_mul(V::LEN), V::LEN).cast::<V::Array>();
        // SAFETY: the caller guarantees that the lanes are within the borrowed slice. An array is aligned as its
        // elements are.
        V::load_array(simd, unsafe { lanes.read() })
    }

    /// A pointer to `count` elements from index `first`. A debug build panics if any is out of bounds.
    #[inline(always)]
    #[cfg_attr(not(debug_assertions), allow(unused_variables, reason = "only the check needs the count"))]
    fn pointer_to(self, first: usize, count: usize) -> *const T {
        let pointer = self.origin.wrapping_add(first);
        #[cfg(debug_assertions)]
        assert!(
            self.start <= pointer.addr() && pointer.addr().saturating_add(count * size_of::<T>()) <= self.end,
            "a raw access is out of bounds"
        );
        pointer
    }
}

impl<'a, T: Copy> RawSliceMut<'a, T> {
    #[inline(always)]
    pub fn new(slice: &'a mut [T]) -> Self {
        let Range { start, end } = slice.as_mut_ptr_range();
        RawSliceMut { elements: RawSlice::between(start.cast_const()..end.cast_const()), borrow: PhantomData }
    }

    /// The same elements, which still show what is written through `self`.
    #[inline(always)]
    pub fn read_only(self) -> RawSlice<'a, T> {
        self.elements
    }

    /// See [`RawSlice::limited_to`].
    #[inline(always)]
    pub fn limited_to(self, first: usize, count: usize) -> Self {
        RawSliceMut { elements: self.elements.limited_to(first, count), ..self }
    }

    /// See [`RawSlice::with_origin`].
    #[inline(always)]
    pub fn with_origin(self, index: usize) -> Self {
        RawSliceMut { elements: self.elements.with_origin(index), ..self }
    }

    /// Writes the element at `index`.
    ///
    /// # Safety
    /// It must lie within the bounds.
    #[inline(always)]
    pub unsafe fn set(self, index: usize, value: T) {
        // SAFETY: the caller guarantees that the element is within the slice, which was borrowed mutably.
        unsafe { self.elements.pointer_to(index, 1).cast_mut().write(value) }
    }

    /// The vector at `index`, which counts whole vectors.
    ///
    /// # Safety
    /// All its lanes must lie within the bounds.
    #[inline(always)]
    pub unsafe fn load<S: Simd, V: Vector<S, Element = T>>(self, simd: S, index: usize) -> V
    where
        T: SimdIntElement,
    {
        // SAFETY: the requirement is the same.
        unsafe { self.elements.load(simd, index) }
    }

    /// Writes the vector at `index`, which counts whole vectors.
    ///
    /// # Safety
    /// All its lanes must lie within the bounds.
    #[inline(always)]
    pub unsafe fn store<S: Simd, V: Vector<S, Element = T>>(self, index: usize, vector: V)
    where
        T: SimdIntElement,
    {
        let lanes = self.elements.pointer_to(index.wrapping_mul(V::LEN), V::LEN).cast::<V::Array>();
        // SAFETY: the caller guarantees that the lanes are within the slice, which was borrowed mutably.
        unsafe { lanes.cast_mut().write(vector.to_array()) }
    }
}

#[cfg(all(test, debug_assertions))]
mod tests {
    use std::panic::catch_unwind;

    use super::*;

    #[test]
    fn exactly_the_accesses_within_the_bounds_are_allowed() {
        let elements = [0_u16; 12];
        // The elements 4 to 7 have the indexes 2 to 5.
        let slice = RawSlice::new(&elements).limited_to(4, 4).with_origin(2);
        let is_allowed = |first, count| catch_unwind(|| slice.pointer_to(first, count)).is_ok();
        assert!(is_allowed(2, 4));
        assert!(is_allowed(5, 1));
        assert!(!is_allowed(1, 1));
        assert!(!is_allowed(3, 4));
        assert!(!is_allowed(6, 1));
        assert!(!is_allowed(usize::MAX, 1));
        assert!(catch_unwind(|| slice.limited_to(2, 5)).is_err());
    }
}
