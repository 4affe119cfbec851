//! Between a struct's fields and the 32-bit words of its channels.

use core::slice;

use super::kind::Kind;
use super::schema::{Field, Type};
use crate::journal::channel::Channel;
use crate::journal::error::Error;

/// A struct that can be logged. Derive it:
///
/// ```
/// use hufflet::journal::Record;
///
/// #[derive(Record)]
/// #[record(name = "Fix")] // the default is the struct's name
/// struct Position {
///     #[record(time, utc, unit = "s")]
///     at: u32,
///     #[record(decimals = 6, unit = "deg")]
///     place: [f64; 2],
///     #[record(scale = 0.1, unit = "m")]
///     height: i16,
/// }
/// assert_eq!((Position::KIND.name(), Position::CHANNELS), ("Fix", 6));
/// ```
///
/// A field is a `bool`, an integer of 8 to 64 bits, an `f32`, an `f64`, a type that derives `Record`
/// itself, or an array or an `Option` of one of these. An enum without fields can derive it for that
/// use, and a host then shows its variants' names.
///
/// | Attribute | Means |
/// | --- | --- |
/// | `time` | Records are found by this integer. All kinds in a journal should use one clock |
/// | `utc` | The integer counts `s`, `ms`, `us` or `ns` from 1970, and a host shows it as a date |
/// | `unit = "mV"` | A host puts it in the header |
/// | `scale = 0.01` | A host multiplies the value by it. The device gets back what it stored |
/// | `decimals = 2` | The float is rounded, which saves space. Without it every bit is kept |
/// | `name = "x"` | A host shows this name |
pub trait Record: Sized + Sync {
    /// Its name and its fields.
    const KIND: Kind<'static>;
    /// The channels that it takes in a [`Memory`](crate::journal::Memory).
    const CHANNELS: usize = Self::KIND.channels();

    /// Puts each field, in order.
    fn store(&self, values: &mut ValuesOut<'_>);
    /// Takes each field, in order.
    fn load(values: &mut Values<'_>) -> Self;
}

/// The type of a field: `bool`, an integer, a float, or an array of one of these.
#[diagnostic::on_unimplemented(
    message = "`{Self}` cannot be a field of a record",
    note = "a field is a `bool`, an integer of 8 to 64 bits, a float, or an array of one of these"
)]
pub trait Value: Sized + sealed::Sealed {
    /// The type of each of its values.
    const TYPE: Type;
    /// Its length, if it is an array.
    const ARRAY_LEN: Option<u8> = None;

    /// Stores it. A float is rounded to `decimals`, if there are any.
    fn store(&self, decimals: Option<u8>, out: &mut ValuesOut<'_>);
    /// Loads what was stored with the same `decimals`.
    fn load(decimals: Option<u8>, values: &mut Values<'_>) -> Self;
}

mod sealed {
    pub trait Sealed {}
    pub trait Single: super::Value {}
}

/// Takes the values of a record that is being pushed.
#[derive(Debug)]
pub struct ValuesOut<'a> {
    channels: slice::IterMut<'a, Channel>,
    /// How many channels were left at the first value that could not be rounded.
    left_at_misfit: Option<usize>,
    /// Whether it was given a value that the kind has no place for.
    is_wrong: bool,
}

impl<'a> ValuesOut<'a> {
    /// Has `store` stage a record in `channels`.
    pub(in crate::journal) fn stage<E>(
        channels: &'a mut [Channel],
        store: &Store<'_>,
    ) -> Result<(), Error<E>> {
        let count = channels.len();
        let mut out = Self { channels: channels.iter_mut(), left_at_misfit: None, is_wrong: false };
        store(&mut out);
        if out.is_wrong || out.channels.len() > 0 {
            return Err(Error::WrongValues);
        }
        out.left_at_misfit.map_or(Ok(()), |left| Err(Error::OutOfRange((count - left) as u8)))
    }

    /// Stores one value of `field`, from the bits that it has in memory, for a kind that is only
    /// known at run time. Bits beyond its size do not count.
    pub fn put_bits(&mut self, field: &Field<'_>, bits: u64) {
        if field.is_optional {
            true.store(None, self);
        }
        match field.value_type {
            Type::Bool => (bits as u8 != 0).store(None, self),
            Type::U8 => (bits as u8).store(None, self),
            Type::I8 => (bits as i8).store(None, self),
            Type::U16 => (bits as u16).store(None, self),
            Type::I16 => (bits as i16).store(None, self),
            Type::U32 | Type::I32 => (bits as u32).store(None, self),
            Type::U64 | Type::I64 => bits.store(None, self),
            Type::F32 => f32::from_bits(bits as u32).store(field.decimals, self),
            Type::F64 => f64::from_bits(bits).store(field.decimals, self),
        }
    }

    /// Stores that one value of an optional `field` is absent.
    pub fn put_none(&mut self, field: &Field<'_>) {
        self.is_wrong |= !field.is_optional;
        self.put_absent(field.value_type);
    }

    /// Its channels keep their last values, which costs least.
    pub(super) fn put_absent(&mut self, value_type: Type) {
        false.store(None, self);
        for _ in 0..value_type.channels() {
            self.put_word(self.channels.as_slice().first().map_or(0, Channel::value));
        }
    }

    /// Stores what has been read.
    pub(in crate::journal) fn put_all(&mut self, channels: &[Channel]) {
        channels.iter().for_each(|channel| self.put_word(channel.value()));
    }

    #[inline]
    fn put_word(&mut self, word: u32) {
        match self.channels.next() {
            Some(channel) => channel.staged = word,
            None => self.is_wrong = true,
        }
    }

    /// The high word is what the signed low one lacks, so it stays 0 for small numbers of either sign.
    fn put_long(&mut self, long: i64) {
        let low = long as i32;
        self.put_word(low.cast_unsigned());
        self.put_word((long.wrapping_sub(low.into()) >> 32) as u32);
    }

    /// `value` in units of its last place. What is no number lies at the ends of `-most - 1..=most`.
    fn round(&mut self, value: f64, decimals: u8, most: i64) -> i64 {
        let scaled = value * power_of_ten(decimals);
        let whole = scaled as i64;
        let fraction = scaled - whole as f64;
        let rounded =
            whole.saturating_add(i64::from(fraction >= 0.5) - i64::from(fraction <= -0.5));
        if value.is_nan() {
            return -most - 1;
        } else if value.is_finite() && !(-most + 1..most).contains(&rounded) {
            self.left_at_misfit.get_or_insert(self.channels.len());
        }
        rounded.clamp(-most, most)
    }
}

/// What puts a record's values.
pub type Store<'a> = dyn Fn(&mut ValuesOut<'_>) + Sync + 'a;

/// Gives the values of a record that has been read.
#[derive(Clone, Debug)]
pub struct Values<'a> {
    channels: slice::Iter<'a, Channel>,
}

impl<'a> Values<'a> {
    pub(in crate::journal) fn new(channels: &'a [Channel]) -> Self {
        Self { channels: channels.iter() }
    }

    /// Undoes [`ValuesOut::put_bits`]. A signed integer comes with its sign in all the higher bits.
    /// An absent value comes as 0.
    pub fn take_bits(&mut self, field: &Field<'_>) -> u64 {
        self.take(field).unwrap_or(0)
    }

    /// Likewise, or `None` for an absent value.
    pub fn take(&mut self, field: &Field<'_>) -> Option<u64> {
        let is_there = !field.is_optional || bool::load(None, self);
        let bits = match field.value_type {
            Type::Bool => bool::load(None, self).into(),
            Type::U8 => u8::load(None, self).into(),
            Type::I8 => i8::load(None, self) as u64,
            Type::U16 => u16::load(None, self).into(),
            Type::I16 => i16::load(None, self) as u64,
            Type::U32 => u32::load(None, self).into(),
            Type::I32 => i32::load(None, self) as u64,
            Type::U64 | Type::I64 => u64::load(None, self),
            Type::F32 => f32::load(field.decimals, self).to_bits().into(),
            Type::F64 => f64::load(field.decimals, self).to_bits(),
        };
        is_there.then_some(bits)
    }

    /// The channels that are left.
    #[cfg(feature = "alloc")]
    pub(in crate::journal) fn channels(&self) -> &'a [Channel] {
        self.channels.as_slice()
    }

    #[inline]
    fn take_word(&mut self) -> u32 {
        self.channels.next().map_or(0, Channel::value)
    }

    fn take_long(&mut self) -> i64 {
        let low = self.take_word().cast_signed();
        (i64::from(self.take_word()) << 32).wrapping_add(low.into())
    }
}

/// Undoes [`ValuesOut::round`].
fn unround(rounded: i64, decimals: u8, most: i64) -> f64 {
    match rounded {
        _ if rounded < -most => f64::NAN,
        _ if rounded == -most => f64::NEG_INFINITY,
        _ if rounded == most => f64::INFINITY,
        _ => rounded as f64 / power_of_ten(decimals),
    }
}

#[inline]
fn power_of_ten(power: u8) -> f64 {
    10u64.wrapping_pow(power.into()) as f64
}

macro_rules! integers {
    ($put:ident, $take:ident: $($type:ty => $name:ident),*) => {$(
        impl sealed::Sealed for $type {}
        impl sealed::Single for $type {}

        impl Value for $type {
            const TYPE: Type = Type::$name;

            #[inline]
            fn store(&self, _: Option<u8>, out: &mut ValuesOut<'_>) {
                out.$put(*self as _);
            }

            #[inline]
            fn load(_: Option<u8>, values: &mut Values<'_>) -> Self {
                values.$take() as _
            }
        }
    )*};
}
integers!(put_word, take_word: u8 => U8, i8 => I8, u16 => U16, i16 => I16, u32 => U32, i32 => I32);
integers!(put_long, take_long: u64 => U64, i64 => I64);

impl sealed::Sealed for bool {}
impl sealed::Single for bool {}

impl Value for bool {
    const TYPE: Type = Type::Bool;

    #[inline]
    fn store(&self, _: Option<u8>, out: &mut ValuesOut<'_>) {
        out.put_word((*self).into());
    }

    #[inline]
    fn load(_: Option<u8>, values: &mut Values<'_>) -> Self {
        values.take_word() != 0
    }
}

impl sealed::Sealed for f32 {}
impl sealed::Single for f32 {}

impl Value for f32 {
    const TYPE: Type = Type::F32;

    // Inlined, a field without decimals brings no arithmetic on doubles into a program.
    #[inline(always)]
    fn store(&self, decimals: Option<u8>, out: &mut ValuesOut<'_>) {
        let word = match decimals {
            Some(decimals) => out.round((*self).into(), decimals, i32::MAX.into()) as i32,
            None => in_order(self.to_bits().cast_signed()),
        };
        out.put_word(word.cast_unsigned());
    }

    #[inline(always)]
    fn load(decimals: Option<u8>, values: &mut Values<'_>) -> Self {
        let word = values.take_word().cast_signed();
        match decimals {
            Some(decimals) => unround(word.into(), decimals, i32::MAX.into()) as f32,
            None => Self::from_bits(in_order(word).cast_unsigned()),
        }
    }
}

impl sealed::Sealed for f64 {}
impl sealed::Single for f64 {}

impl Value for f64 {
    const TYPE: Type = Type::F64;

    #[inline(always)]
    fn store(&self, decimals: Option<u8>, out: &mut ValuesOut<'_>) {
        let long = match decimals {
            Some(decimals) => out.round(*self, decimals, i64::MAX),
            None => long_in_order(self.to_bits().cast_signed()),
        };
        out.put_long(long);
    }

    #[inline(always)]
    fn load(decimals: Option<u8>, values: &mut Values<'_>) -> Self {
        match decimals {
            Some(decimals) => unround(values.take_long(), decimals, i64::MAX),
            None => Self::from_bits(long_in_order(values.take_long()).cast_unsigned()),
        }
    }
}

/// Turns the order of a float's negative values, so that its bits sort as it does, and back.
fn in_order(bits: i32) -> i32 {
    if bits < 0 { bits ^ i32::MAX } else { bits }
}

fn long_in_order(bits: i64) -> i64 {
    if bits < 0 { bits ^ i64::MAX } else { bits }
}

impl<T: sealed::Single, const LEN: usize> sealed::Sealed for [T; LEN] {}

impl<T: sealed::Single, const LEN: usize> Value for [T; LEN] {
    const TYPE: Type = T::TYPE;
    const ARRAY_LEN: Option<u8> = Some(if LEN > u8::MAX as usize { u8::MAX } else { LEN as u8 });

    #[inline(always)]
    fn store(&self, decimals: Option<u8>, out: &mut ValuesOut<'_>) {
        for value in self {
            value.store(decimals, out);
        }
    }

    #[inline(always)]
    fn load(decimals: Option<u8>, values: &mut Values<'_>) -> Self {
        core::array::from_fn(|_| T::load(decimals, values))
    }
}
