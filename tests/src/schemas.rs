//! Random kinds of record, with random values, for holding the languages to one another.

use std::fmt::Write;

use anyhow::Result;
use hufflet::journal::{
    Error, Event, Field, Kind, Memory, ParcelWriter, SchemaWriter, Type, ValuesOut,
};

use crate::signals::Random;

/// The bits of each value of a record, or `None` for an absent one.
pub type Bits = Vec<Option<u64>>;

/// What a device sends.
pub enum Sent {
    /// With its kind's place.
    Record(usize, Bits),
    /// Whether it is text, its bytes and its time.
    Event(bool, Vec<u8>, Option<i64>),
}

/// Some kinds, and what has been sent of them.
pub struct Device {
    /// Each kind's schema.
    pub schemas: Vec<Vec<u8>>,
    /// The number of the first record.
    pub first: u64,
    /// The records and events.
    pub sent: Vec<Sent>,
}

fn random_schema(random: &mut Random, name: &str) -> Vec<u8> {
    let mut buffer = [0; Kind::MAX_SCHEMA_LEN];
    let mut schema = SchemaWriter::new(&mut buffer, name);
    for (place, name) in ["a", "b °", "__proto__", "d", "e"]
        .into_iter()
        .enumerate()
        .take(1 + random.below(5) as usize)
    {
        let mut field = Field::new(name, random.pick(&Type::ALL));
        field.array_len = random.pick(&[None, None, None, Some(1), Some(3)]);
        field.is_optional = random.below(4) == 0;
        match (field.value_type, random.below(6)) {
            (Type::Bool, _) => {}
            (Type::F32 | Type::F64, 0 | 1) => field.decimals = Some(random.below(4) as u8),
            (Type::F32 | Type::F64, _) => {}
            (_, 0) => field.scale = random.pick(&["0.01", "-0.0625", "3"]),
            (_, 1) => field.variants = "idle\nrunning, fast\n°",
            (Type::U32 | Type::I64, 2 | 3) => {
                (field.is_utc, field.unit) = (true, random.pick(&["s", "ms", "us", "ns"]));
                field.is_time = place == 0 && field.array_len.is_none() && !field.is_optional;
            }
            _ => {}
        }
        schema.push(&field);
    }
    schema.finish().expect("the buffer holds any schema").to_vec()
}

/// One value's next bits: constant, a slope, noise or anything, and now and then another of these.
fn signal(
    random: &mut Random,
    field: &Field<'_>,
) -> impl FnMut(&mut Random) -> Option<u64> + use<> {
    let (value_type, is_rounded, is_utc, is_optional) =
        (field.value_type, field.decimals.is_some(), field.is_utc, field.is_optional);
    let (mut level, mut slope, mut noise) = (random.below(4), 0, 0);
    move |random| {
        let mut any = || (random.below(1 << 32) as u64) << 32 | random.below(1 << 32) as u64;
        if any().is_multiple_of(30) {
            let mut of_any_size = || any().cast_signed().unbounded_shr(any() as u32 % 90);
            (level, slope, noise) =
                (of_any_size(), of_any_size() >> 20, of_any_size().unsigned_abs());
        }
        level = level.wrapping_add(slope);
        let value = level.wrapping_add((any() % noise.max(1)).cast_signed());
        let number = random.pick(&[f64::NAN, f64::INFINITY, f64::NEG_INFINITY, 0.0]);
        let number = if value % 23 == 5 { number } else { (value % 100_000) as f64 / 8.0 };
        let bits = match value_type {
            Type::F32 if is_rounded || noise % 2 == 0 => (number as f32).to_bits().into(),
            Type::F64 if is_rounded || noise % 2 == 0 => number.to_bits(),
            Type::Bool => value.cast_unsigned() % 2,
            Type::I64 if is_utc => (value % 60_000_000_000).cast_unsigned(),
            _ => value.cast_unsigned(),
        };
        (!is_optional || random.below(5) > 0).then_some(bits)
    }
}

impl Device {
    /// One that sends so many records and events.
    pub fn random(random: &mut Random, count: usize) -> Self {
        let schemas = Vec::from_iter(
            (0..=random.below(3)).map(|at| random_schema(random, &format!("Kind{at}"))),
        );
        let first = random.pick(&[0, 255, 70_000, 1 << 40]);
        let mut device = Self { schemas, first, sent: Vec::new() };
        let mut signals = Vec::new();
        for kind in device.kinds() {
            let values = kind.fields().flat_map(|field| std::iter::repeat_n(field, field.values()));
            signals.push(Vec::from_iter(values.map(|field| signal(random, &field))));
        }
        for _ in 0..count {
            let time = random.pick(&[None, Some(0), Some(-7), Some(1_772_359_200)]);
            device.sent.push(match random.below(40) as usize {
                0 => Sent::Event(true, random.pick(&["", "boot \"°\"\n"]).into(), time),
                1 => Sent::Event(false, vec![0, 0xAB], time),
                turn => {
                    let kind = if turn < 10 { turn % signals.len() } else { 0 };
                    Sent::Record(kind, signals[kind].iter_mut().map(|next| next(random)).collect())
                }
            });
        }
        device
    }

    /// Its kinds.
    pub fn kinds(&self) -> Vec<Kind<'_>> {
        self.schemas.iter().map(|schema| Kind::new(schema).expect("the fields are valid")).collect()
    }

    /// The schemas' parcels and then the records', each of at most `size` bytes.
    pub fn parcels(&self, size: usize) -> Result<Vec<Vec<u8>>> {
        let (kinds, mut frame, mut parcels) = (self.kinds(), vec![0; size], Vec::new());
        for kind in &kinds {
            let mut offset = 0;
            while let Some((parcel, next)) = kind.parcel::<()>(offset, &mut frame)? {
                parcels.push(parcel.to_vec());
                offset = next;
            }
        }
        let mut memory = Memory::<128>::new();
        let mut writer = ParcelWriter::new(self.first, &mut frame, &mut memory);
        for sent in &self.sent {
            let push = |writer: &mut ParcelWriter<'_>| match sent {
                Sent::Record(kind, bits) => {
                    writer.push_values(&kinds[*kind], &|out| store(&kinds[*kind], bits, out))
                }
                Sent::Event(is_text, bytes, time) => {
                    let text = str::from_utf8(bytes).ok().filter(|_| *is_text);
                    let event = text.map_or(Event::bytes(bytes), Event::text);
                    writer.push_event(time.map_or(event, |time| event.at(time)))
                }
            };
            let mut pushed = push(&mut writer);
            if pushed == Err(Error::ParcelFull) {
                parcels.extend(writer.parcel().map(|parcel| parcel.bytes().to_vec()));
                writer.clear();
                pushed = push(&mut writer);
            }
            pushed?;
        }
        parcels.extend(writer.parcel().map(|parcel| parcel.bytes().to_vec()));
        Ok(parcels)
    }
}

fn store(kind: &Kind<'_>, bits: &Bits, out: &mut ValuesOut<'_>) {
    let fields = kind.fields().flat_map(|field| std::iter::repeat_n(field, field.values()));
    for (field, bits) in fields.zip(bits) {
        match bits {
            Some(bits) => out.put_bits(&field, *bits),
            None => out.put_none(&field),
        }
    }
}

/// `parcels` as lines of hexadecimal.
pub fn hex_lines<'a>(parcels: impl Iterator<Item = &'a [u8]>) -> String {
    let mut text = String::new();
    for parcel in parcels {
        parcel.iter().for_each(|byte| _ = write!(text, "{byte:02x}"));
        text.push('\n');
    }
    text
}
