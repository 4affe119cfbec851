//! Types and sizes that the host chooses when it builds a probe, through the environment.

/// The number in the environment variable `$name` at build time, or else `$default`.
#[macro_export]
macro_rules! setting {
    ($name:literal, $default:expr) => {
        match option_env!($name) {
            None => $default,
            Some(text) => match usize::from_str_radix(text, 10) {
                Ok(number) => number,
                Err(_) => panic!(concat!($name, " is not a number")),
            },
        }
    };
}

/// Defines `Sample` and `CHANNELS`.
#[macro_export]
macro_rules! shape {
    () => {
        const SAMPLE_TYPE: usize = $crate::setting!("PROBE_SAMPLE_TYPE", 3);
        type Sample = <$crate::shape::Numbered<SAMPLE_TYPE> as $crate::shape::Pick>::Type;
        const CHANNELS: usize = $crate::setting!("PROBE_CHANNELS", 1);
    };
}

/// A sample type, by its number in the packed format.
pub struct Numbered<const NUMBER: usize>;

/// Turns a [`Numbered`] into its type.
pub trait Pick {
    /// The type.
    type Type;
}

macro_rules! picks {
    ($($number:literal => $type:ty),*) => {$(
        impl Pick for Numbered<$number> {
            type Type = $type;
        }
    )*};
}
picks!(0 => u8, 1 => i8, 2 => u16, 3 => i16, 4 => u32, 5 => i32);
