//! Choosing the instruction set at run time.

/// Runs `work` compiled for the widest vectors that this processor has.
///
/// `work`, and all that it calls, must be `#[inline(always)]` to be compiled again here. No variant
/// fuses a multiply and an add, so all give the same bits. On 64-bit ARM, NEON is always there.
#[inline(always)]
pub(crate) fn widest<T>(work: impl FnOnce() -> T) -> T {
    #[cfg(target_arch = "x86_64")]
    if is_x86_feature_detected!("avx2")
        && is_x86_feature_detected!("bmi1")
        && is_x86_feature_detected!("bmi2")
        && is_x86_feature_detected!("popcnt")
    {
        #[target_feature(enable = "avx2,bmi1,bmi2,popcnt")]
        fn with_avx2<T>(work: impl FnOnce() -> T) -> T {
            work()
        }
        // SAFETY: the processor has these features, as was just checked.
        return unsafe { with_avx2(work) };
    }
    work()
}
