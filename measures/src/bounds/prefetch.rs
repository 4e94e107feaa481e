//! Fetching what the bounds will read next.

/// Beyond this, the CPU has noticed the direction by itself.
const MOST_BYTES: usize = 1024;

/// Asks for the start of `items` to be brought into the cache, without waiting for it.
#[inline]
pub fn prefetch<T: bytemuck::Pod>(items: &[T]) {
    let bytes: &[u8] = bytemuck::cast_slice(items);
    bytes[..bytes.len().min(MOST_BYTES)].iter().step_by(64).for_each(fetch_line);
}

#[cfg(target_arch = "x86_64")]
#[allow(unsafe_code, reason = "stable Rust has no safe prefetch")]
#[inline]
fn fetch_line(byte: &u8) {
    use std::arch::x86_64::{_MM_HINT_T0, _mm_prefetch};
    // SAFETY: every x86-64 CPU has SSE.
    unsafe { _mm_prefetch::<_MM_HINT_T0>(std::ptr::from_ref(byte).cast()) }
}

#[cfg(not(target_arch = "x86_64"))]
#[inline]
fn fetch_line(byte: &u8) {
    std::hint::black_box(*byte);
}
