//! What `#[derive(Record)]` builds on. Nothing here is for other use, and it may change.

#![allow(missing_docs, reason = "only the derive uses it")]

use super::kind::Kind;
use super::schema::Type;
use super::values::{Value, Values, ValuesOut};

/// The type of a struct's member.
#[diagnostic::on_unimplemented(
    message = "`{Self}` cannot be a field of a record",
    note = "a field is a `bool`, an integer of 8 to 64 bits, a float, a type that derives `Record`, \
            or an array or an `Option` of one of these"
)]
pub trait Part: Sized {
    const SHAPE: Shape;

    /// Stores it. A float is rounded to `decimals`, if there are any.
    fn put(&self, decimals: Option<u8>, out: &mut ValuesOut<'_>);
    fn take(decimals: Option<u8>, values: &mut Values<'_>) -> Self;
    /// Likewise inside an `Option`, where each value says whether it is there.
    fn put_optional(part: Option<&Self>, decimals: Option<u8>, out: &mut ValuesOut<'_>);
    fn take_optional(decimals: Option<u8>, values: &mut Values<'_>) -> Option<Self>;
}

/// What a member adds to a schema.
#[derive(Clone, Copy, Debug)]
pub struct Shape {
    pub element: Element,
    pub array_len: Option<u8>,
    pub is_optional: bool,
    /// Whether it has a value that is always there. Only such a one can show that an `Option` is `None`.
    pub has_a_plain_value: bool,
    pub is_valid: bool,
}

#[derive(Clone, Copy, Debug)]
pub enum Element {
    Number(Type),
    /// With its variants' names, a line each.
    Enum(&'static str),
    Record(Kind<'static>),
}

impl Shape {
    pub const fn of(element: Element, has_a_plain_value: bool) -> Self {
        Self { element, array_len: None, is_optional: false, has_a_plain_value, is_valid: true }
    }
}

macro_rules! numbers {
    ($($type:ty),*) => {$(
        impl Part for $type {
            const SHAPE: Shape = Shape::of(Element::Number(Self::TYPE), true);

            #[inline(always)]
            fn put(&self, decimals: Option<u8>, out: &mut ValuesOut<'_>) {
                self.store(decimals, out);
            }

            #[inline(always)]
            fn take(decimals: Option<u8>, values: &mut Values<'_>) -> Self {
                Self::load(decimals, values)
            }

            #[inline(always)]
            fn put_optional(part: Option<&Self>, decimals: Option<u8>, out: &mut ValuesOut<'_>) {
                match part {
                    Some(value) => {
                        true.store(None, out);
                        value.store(decimals, out);
                    }
                    None => out.put_absent(Self::TYPE),
                }
            }

            #[inline(always)]
            fn take_optional(decimals: Option<u8>, values: &mut Values<'_>) -> Option<Self> {
                bool::load(None, values).then_some(Self::load(decimals, values))
            }
        }
    )*};
}
numbers!(bool, u8, i8, u16, i16, u32, i32, u64, i64, f32, f64);

impl<T: Part, const LEN: usize> Part for [T; LEN] {
    const SHAPE: Shape = {
        let len = if LEN > u8::MAX as usize { u8::MAX } else { LEN as u8 };
        Shape {
            array_len: Some(len),
            is_valid: T::SHAPE.is_valid && T::SHAPE.array_len.is_none(),
            ..T::SHAPE
        }
    };

    #[inline(always)]
    fn put(&self, decimals: Option<u8>, out: &mut ValuesOut<'_>) {
        for element in self {
            element.put(decimals, out);
        }
    }

    #[inline(always)]
    fn take(decimals: Option<u8>, values: &mut Values<'_>) -> Self {
        core::array::from_fn(|_| T::take(decimals, values))
    }

    #[inline(always)]
    fn put_optional(part: Option<&Self>, decimals: Option<u8>, out: &mut ValuesOut<'_>) {
        for at in 0..LEN {
            T::put_optional(part.map(|array| &array[at]), decimals, out);
        }
    }

    #[inline(always)]
    fn take_optional(decimals: Option<u8>, values: &mut Values<'_>) -> Option<Self> {
        let elements: [_; LEN] = core::array::from_fn(|_| T::take_optional(decimals, values));
        elements.into_iter().flatten().collect::<heapless::Vec<T, LEN>>().into_array().ok()
    }
}

impl<T: Part> Part for Option<T> {
    const SHAPE: Shape = Shape {
        is_optional: true,
        has_a_plain_value: false,
        is_valid: T::SHAPE.is_valid && T::SHAPE.has_a_plain_value,
        ..T::SHAPE
    };

    #[inline(always)]
    fn put(&self, decimals: Option<u8>, out: &mut ValuesOut<'_>) {
        T::put_optional(self.as_ref(), decimals, out);
    }

    #[inline(always)]
    fn take(decimals: Option<u8>, values: &mut Values<'_>) -> Self {
        T::take_optional(decimals, values)
    }

    #[inline(always)]
    fn put_optional(part: Option<&Self>, decimals: Option<u8>, out: &mut ValuesOut<'_>) {
        T::put_optional(part.and_then(Option::as_ref), decimals, out);
    }

    #[inline(always)]
    fn take_optional(decimals: Option<u8>, values: &mut Values<'_>) -> Option<Self> {
        Some(T::take_optional(decimals, values))
    }
}
