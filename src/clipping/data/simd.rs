//! This chooses the SIMD instruction set at run time.

/// Runs `work` with the token `simd`, compiled for the best instruction set that `level` allows.
///
/// All that `work` calls must be `#[inline(always)]` to be compiled for that set. No set fuses a
/// multiply and an add, so all give the same bits. On x86-64 only AVX2 and the baseline are built:
/// all four sets would add half to the time that the library takes to compile.
macro_rules! with_simd {
    ($level:expr, $simd:pat => $work:expr) => {{
        #[cfg(target_arch = "x86_64")]
        match ($level.as_avx2(), $level.as_sse2()) {
            (Some(avx2), _) => {
                let $simd = avx2;
                fearless_simd::Simd::vectorize(
                    avx2,
                    #[inline(always)]
                    || $work,
                )
            }
            (None, sse2) => {
                let $simd = sse2.expect("x86-64 has SSE2");
                $work
            }
        }
        #[cfg(not(target_arch = "x86_64"))]
        fearless_simd::dispatch!($level, $simd => $work)
    }};
}

pub(crate) use with_simd;
