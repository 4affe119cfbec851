//! Compiling a loop twice: for any processor, and for one with AVX2.

/// Runs `work` with AVX2 if the processor has it. Mark it and all that it calls `#[inline(always)]`.
#[allow(unsafe_code)]
#[inline(always)]
pub fn if_there<T>(work: impl FnOnce() -> T) -> T {
    #[cfg(target_arch = "x86_64")]
    if is_x86_feature_detected!("avx2") {
        #[target_feature(enable = "avx2")]
        fn with_avx2<T>(work: impl FnOnce() -> T) -> T {
            work()
        }
        // SAFETY: the processor has the feature that the function is compiled for.
        return unsafe { with_avx2(work) };
    }
    work()
}
