//! C's structs as kinds of record.

use core::ffi::{CStr, c_char, c_void};
use core::mem::MaybeUninit;
use core::ops::Range;

use hufflet::journal::{self, SchemaWriter, Values, ValuesOut};

use crate::boundary::{Room, array, buffer, init};
use crate::status::Status;

/// The type of a field's values.
#[repr(i32)]
pub enum Type {
    Bool,
    U8,
    I8,
    U16,
    I16,
    U32,
    I32,
    U64,
    I64,
    F32,
    F64,
}

const _: () = {
    macro_rules! same_places {
        ($($name:ident)*) => {$(
            assert!(matches!(journal::Type::ALL[Type::$name as usize], journal::Type::$name));
        )*};
    }
    same_places!(Bool U8 I8 U16 I16 U32 I32 U64 I64 F32 F64);
};

/// One member of your struct. What does not apply is zero or null.
#[repr(C)]
pub struct Field {
    /// What its column is called, in UTF-8.
    pub name: *const c_char,
    /// Its `offsetof`.
    pub offset: usize,
    /// A `hufflet_type`.
    pub value_type: i32,
    /// Its length, if it is an array.
    pub array_length: u8,
    /// Such as "mV". It is that of the value after scaling.
    pub unit: *const c_char,
    /// A plain decimal such as "0.0625", by which a host multiplies the value.
    pub scale: *const c_char,
    /// Whether this integer is the clock by which records are found.
    pub is_time: bool,
    /// Whether this integer counts from the start of 1970, in a unit of "s", "ms", "us" or "ns".
    pub is_utc: bool,
    /// Whether this float is rounded to `decimals` places. Otherwise every bit is kept.
    pub is_rounded: bool,
    pub decimals: u8,
    /// For an enum, what a host shows for 0, 1 and so on, such as "idle\nrunning".
    pub variants: *const c_char,
    /// Whether a value may be absent. A `bool` for each, from `presence_offset` on, then says if it is there.
    pub is_optional: bool,
    pub presence_offset: usize,
}

// SAFETY: a field and its texts are only ever read.
unsafe impl Sync for Field {}

impl Field {
    /// All that storing its values takes.
    fn without_texts(&self) -> Option<journal::Field<'static>> {
        let value_type = journal::Type::ALL.get(usize::try_from(self.value_type).ok()?)?;
        let mut field = journal::Field::new("", *value_type);
        field.array_len = Some(self.array_length).filter(|&len| len > 0);
        field.decimals = self.is_rounded.then_some(self.decimals);
        field.is_optional = self.is_optional;
        Some(field)
    }

    unsafe fn in_full(&self, record_size: usize) -> Result<journal::Field<'static>, Status> {
        let mut field = self.without_texts().ok_or(Status::BadKind)?;
        let end = self.offset.saturating_add(field.values() * field.value_type.bytes());
        // SAFETY: the caller keeps the header's rules.
        unsafe {
            field.name = text(self.name)?;
            field.unit = if self.unit.is_null() { "" } else { text(self.unit)? };
            field.scale = if self.scale.is_null() { "" } else { text(self.scale)? };
            field.variants = if self.variants.is_null() { "" } else { text(self.variants)? };
        }
        field.is_time = self.is_time;
        field.is_utc = self.is_utc;
        let flags_end =
            if self.is_optional { self.presence_offset.saturating_add(field.values()) } else { 0 };
        if end.max(flags_end) <= record_size { Ok(field) } else { Err(Status::BadKind) }
    }
}

/// The UTF-8 up to the first zero byte.
pub unsafe fn text<'a>(start: *const c_char) -> Result<&'a str, Status> {
    // SAFETY: the caller has a string there.
    let text = (!start.is_null()).then(|| unsafe { CStr::from_ptr(start) });
    text.ok_or(Status::NullPointer)?.to_str().map_err(|_| Status::NotUtf8)
}

/// A kind of record: one of your structs.
#[repr(C)]
pub struct Kind {
    private_pointers: [usize; 6],
    private_words: [u32; 4],
}

impl Room for Kind {
    type Value = Layout;
}

pub struct Layout {
    pub kind: journal::Kind<'static>,
    fields: &'static [Field],
    record_size: usize,
}

/// A struct may have padding, which is not initialised.
type Byte = MaybeUninit<u8>;

impl Layout {
    /// What puts the values of `record`.
    pub unsafe fn store(
        &self,
        record: *const c_void,
    ) -> Result<impl Fn(&mut ValuesOut<'_>) + Sync, Status> {
        // SAFETY: the caller has a struct of this kind there.
        let record = unsafe { array(record.cast::<Byte>(), self.record_size)? };
        Ok(move |out: &mut ValuesOut<'_>| {
            self.for_each_value(|field, place, flag| {
                // SAFETY: this is a `bool` member.
                let is_false = |flag: &Byte| unsafe { flag.assume_init() } == 0;
                if flag.and_then(|at| record.get(at)).is_some_and(is_false) {
                    return out.put_none(field);
                }
                let bytes = record.get(place).unwrap_or_default().iter();
                // SAFETY: these are the bytes of a member. Every target is little-endian.
                let bits = bytes
                    .rfold(0, |bits, byte| bits << 8 | u64::from(unsafe { byte.assume_init() }));
                out.put_bits(field, bits);
            });
        })
    }

    pub unsafe fn load(&self, mut values: Values<'_>, record: *mut c_void) -> Result<(), Status> {
        // SAFETY: the caller has room for a struct of this kind there.
        let record = unsafe { buffer(record.cast::<Byte>(), self.record_size)? };
        self.for_each_value(|field, place, flag| {
            let bits = values.take(field);
            if let Some(flag) = flag.and_then(|at| record.get_mut(at)) {
                flag.write(bits.is_some().into());
            }
            let bytes = bits.unwrap_or(0).to_le_bytes();
            for (place, byte) in record.get_mut(place).unwrap_or_default().iter_mut().zip(bytes) {
                place.write(byte);
            }
        });
        Ok(())
    }

    /// Gives `take` each value's field, its place in the struct, and that of its flag if it is optional.
    fn for_each_value(
        &self,
        mut take: impl FnMut(&journal::Field<'_>, Range<usize>, Option<usize>),
    ) {
        for member in self.fields {
            let Some(field) = member.without_texts() else { continue };
            let size = field.value_type.bytes();
            for at in 0..field.values() {
                let start = member.offset + at * size;
                take(
                    &field,
                    start..start + size,
                    member.is_optional.then(|| member.presence_offset + at),
                );
            }
        }
    }
}

/// Describes a struct of `record_size` bytes by `count` fields, with 1 to 64 values in all, of which
/// those of 64 bits count twice and optional ones once more. `schema` gets what a journal stores of it. That is the bytes of all the
/// names, units, scales and variants, and at most 8 more for each field and 1 for the kind. A field that is
/// optional or has variants takes up to 3 more.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn hufflet_kind_init(
    kind: *mut Kind,
    name: *const c_char,
    record_size: usize,
    fields: *const Field,
    count: usize,
    schema: *mut u8,
    schema_size: usize,
) -> Status {
    // SAFETY: the caller keeps the header's rules.
    unsafe {
        init(kind, || {
            let fields = array(fields, count)?;
            let mut schema = SchemaWriter::new(buffer(schema, schema_size)?, text(name)?);
            for field in fields {
                schema.push(&field.in_full(record_size)?);
            }
            Ok(Layout { kind: journal::Kind::new(schema.finish()?)?, fields, record_size })
        })
    }
}
