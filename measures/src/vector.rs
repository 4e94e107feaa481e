//! The instruction set that the kernels run on, chosen when the program starts.

use std::sync::LazyLock;

use baseline::{Baseline, baseline};
use fearless_simd::{Level, Simd};

/// An instruction set that this CPU has. All of them give the same answers.
#[derive(Clone, Copy, Debug)]
pub struct VectorLevel(Token);

#[derive(Clone, Copy, Debug)]
enum Token {
    #[cfg(target_arch = "x86_64")]
    Avx512(fearless_simd::Avx512),
    #[cfg(target_arch = "x86_64")]
    Avx2(fearless_simd::Avx2),
    /// AVX-512's layout in pairs of AVX2 registers, so that more machines can test that layout.
    #[cfg(all(target_arch = "x86_64", debug_assertions))]
    Avx2Pairs(fearless_simd::Avx2),
    #[cfg(target_arch = "x86_64")]
    Sse2(fearless_simd::Sse2),
    #[cfg(target_arch = "aarch64")]
    Neon(fearless_simd::Neon),
    /// Only what every CPU of the architecture has.
    Portable(Baseline),
}

/// Plain code takes the longest of all levels to compile, so it is only compiled where there is no better baseline, and
/// for the tests.
#[cfg(any(debug_assertions, not(any(target_arch = "x86_64", target_arch = "aarch64"))))]
mod baseline {
    pub type Baseline = fearless_simd::Fallback;

    pub fn baseline() -> Option<Baseline> {
        Some(Baseline::new())
    }
}

#[cfg(all(not(debug_assertions), target_arch = "x86_64"))]
mod baseline {
    pub type Baseline = fearless_simd::Sse2;

    pub fn baseline() -> Option<Baseline> {
        fearless_simd::Level::new().as_sse2()
    }
}

#[cfg(all(not(debug_assertions), target_arch = "aarch64"))]
mod baseline {
    pub type Baseline = fearless_simd::Neon;

    pub fn baseline() -> Option<Baseline> {
        fearless_simd::Level::new().as_neon()
    }
}

/// Code that is compiled once for each instruction set. `run` must be `#[inline(always)]`, and so must
/// everything that it calls with vectors, or that code is compiled for the baseline.
pub trait VectorJob {
    /// What the job gives.
    type Output;

    /// Does the job with these instructions and registers.
    fn run<S: Simd, R: Registers>(self, simd: S) -> Self::Output;
}

/// The vector types of one register size.
pub trait Registers {
    /// Lanes of 8 bits.
    type U8<S: Simd>: Vector<S, Element = u8>;
    /// Lanes of 16 bits.
    type U16<S: Simd>: Vector<S, Element = u16>;
    /// Lanes of 32 bits.
    type U32<S: Simd>: Vector<S, Element = u32>;
    /// Lanes of 64 bits.
    type U64<S: Simd>: Vector<S, Element = u64>;
}

/// A vector of unsigned lanes.
pub trait Vector<S: Simd>: fearless_simd::SimdInt<S> {
    /// All ones in each byte of `self` that is less than the byte repeated in `bound`, as signed numbers.
    fn bytes_below(self, bound: u32) -> Self;
    /// The same eight bytes throughout.
    fn repeated(simd: S, bytes: u64) -> Self;
    /// All ones in each lane that is zero, and zero in the others.
    fn all_ones_where_zero(self) -> Self;
}

macro_rules! vectors {
    ($bytes:ident, $words:ident, $longs:ident: $($vector:ident),*) => {$(
        impl<S: Simd> Vector<S> for fearless_simd::$vector<S> {
            #[inline(always)]
            fn bytes_below(self, bound: u32) -> Self {
                use fearless_simd::prelude::*;
                let bound: fearless_simd::$bytes<S> = fearless_simd::$words::splat(self.simd, bound).bitcast();
                bound.simd_gt(self.bitcast::<fearless_simd::$bytes<S>>()).to_vector().bitcast()
            }

            #[inline(always)]
            fn repeated(simd: S, bytes: u64) -> Self {
                use fearless_simd::prelude::*;
                fearless_simd::$longs::splat(simd, bytes).bitcast()
            }

            #[inline(always)]
            fn all_ones_where_zero(self) -> Self {
                use fearless_simd::prelude::*;
                self.simd_eq(0).to_vector().bitcast()
            }
        }
    )*};
}

vectors!(i8x16, u32x4, u64x2: u8x16, u16x8, u32x4);
vectors!(i8x32, u32x8, u64x4: u8x32, u16x16, u32x8, u64x4);
vectors!(i8x64, u32x16, u64x8: u8x64, u16x32, u32x16, u64x8);

macro_rules! registers {
    ($name:ident: $u8:ident, $u16:ident, $u32:ident, $u64:ident) => {
        #[allow(dead_code, reason = "each architecture uses only some sizes")]
        struct $name;

        impl Registers for $name {
            type U8<S: Simd> = fearless_simd::$u8<S>;
            type U16<S: Simd> = fearless_simd::$u16<S>;
            type U32<S: Simd> = fearless_simd::$u32<S>;
            type U64<S: Simd> = fearless_simd::$u64<S>;
        }
    };
}

// The kernel needs at least four lanes, so the narrowest size takes two registers for `u64`.
registers!(Bits128: u8x16, u16x8, u32x4, u64x4);
registers!(Bits256: u8x32, u16x16, u32x8, u64x4);
registers!(Bits512: u8x64, u16x32, u32x16, u64x8);

static REQUESTED: LazyLock<Option<String>> = LazyLock::new(|| {
    let value = std::env::var_os("DENDREX_VECTORS").filter(|value| !value.is_empty())?;
    Some(value.to_string_lossy().into_owned())
});

static BEST: LazyLock<VectorLevel> = LazyLock::new(|| {
    let available = VectorLevel::available();
    let requested = available.iter().find(|level| Some(level.name()) == VectorLevel::requested());
    *requested.unwrap_or(&available[0])
});

impl VectorLevel {
    /// The names of the levels of all architectures.
    pub const NAMES: [&str; 5] = ["avx512", "avx2", "sse2", "neon", "portable"];

    /// The value of the environment variable `DENDREX_VECTORS`, which need not name a level.
    pub fn requested() -> Option<&'static str> {
        REQUESTED.as_deref()
    }

    /// The widest level, or the one that the environment variable `DENDREX_VECTORS` names if the CPU has it.
    pub fn best() -> VectorLevel {
        *BEST
    }

    /// Every level of this CPU, widest first.
    pub fn available() -> Vec<VectorLevel> {
        #[allow(unused_variables, reason = "other architectures have only the portable level")]
        let level = Level::new();
        let tokens = [
            #[cfg(target_arch = "x86_64")]
            level.as_avx512().map(Token::Avx512),
            #[cfg(target_arch = "x86_64")]
            level.as_avx2().map(Token::Avx2),
            #[cfg(all(target_arch = "x86_64", debug_assertions))]
            level.as_avx2().map(Token::Avx2Pairs),
            #[cfg(target_arch = "x86_64")]
            level.as_sse2().map(Token::Sse2),
            #[cfg(target_arch = "aarch64")]
            level.as_neon().map(Token::Neon),
            baseline().map(Token::Portable),
        ];
        tokens.into_iter().flatten().map(VectorLevel).collect()
    }

    /// `avx512`, `avx2`, `sse2`, `neon` or `portable`.
    pub fn name(self) -> &'static str {
        match self.0 {
            #[cfg(target_arch = "x86_64")]
            Token::Avx512(_) => "avx512",
            #[cfg(target_arch = "x86_64")]
            Token::Avx2(_) => "avx2",
            #[cfg(all(target_arch = "x86_64", debug_assertions))]
            Token::Avx2Pairs(_) => "avx2-pairs",
            #[cfg(target_arch = "x86_64")]
            Token::Sse2(_) => "sse2",
            #[cfg(target_arch = "aarch64")]
            Token::Neon(_) => "neon",
            Token::Portable(_) => "portable",
        }
    }

    /// Runs `job` with this level's instructions.
    #[inline]
    pub fn run<J: VectorJob>(self, job: J) -> J::Output {
        match self.0 {
            #[cfg(target_arch = "x86_64")]
            Token::Avx512(simd) => compiled_for::<_, Bits512, _>(simd, job),
            #[cfg(all(target_arch = "x86_64", debug_assertions))]
            Token::Avx2Pairs(simd) => compiled_for::<_, Bits512, _>(simd, job),
            _ => self.run_within_256_bits(job),
        }
    }

    /// The same for a job that would leave wider vectors half empty.
    #[inline]
    pub(crate) fn run_within_256_bits<J: VectorJob>(self, job: J) -> J::Output {
        match self.0 {
            #[cfg(target_arch = "x86_64")]
            Token::Avx512(simd) => {
                let simd = simd.level().as_avx2().expect("AVX-512 includes AVX2");
                compiled_for::<_, Bits256, _>(simd, job)
            }
            #[cfg(all(target_arch = "x86_64", debug_assertions))]
            Token::Avx2Pairs(simd) => compiled_for::<_, Bits256, _>(simd, job),
            #[cfg(target_arch = "x86_64")]
            Token::Avx2(simd) => compiled_for::<_, Bits256, _>(simd, job),
            #[cfg(target_arch = "x86_64")]
            Token::Sse2(simd) => compiled_for::<_, Bits128, _>(simd, job),
            #[cfg(target_arch = "aarch64")]
            Token::Neon(simd) => compiled_for::<_, Bits128, _>(simd, job),
            Token::Portable(simd) => compiled_for::<_, Bits128, _>(simd, job),
        }
    }
}

#[inline(never)]
fn compiled_for<S: Simd, R: Registers, J: VectorJob>(simd: S, job: J) -> J::Output {
    simd.vectorize(
        #[inline(always)]
        move || job.run::<S, R>(simd),
    )
}
