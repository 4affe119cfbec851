//! What cannot be missing.

/// For an `Option` that is `Some` by the journal's own rules, whatever the flash holds.
pub trait Sure<T> {
    /// Asserts that in a debug build. A release build has no code to panic with.
    fn sure(self) -> T;
}

impl<T: Default> Sure<T> for Option<T> {
    #[inline(always)]
    #[cfg_attr(debug_assertions, track_caller)]
    fn sure(self) -> T {
        debug_assert!(self.is_some());
        self.unwrap_or_default()
    }
}
