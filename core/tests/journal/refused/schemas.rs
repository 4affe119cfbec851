use hufflet::journal::Record;

#[derive(Record)]
struct FloatTime(#[record(time)] f32);

#[derive(Record)]
struct RoundedInteger(#[record(decimals = 2)] u8);

#[derive(Record)]
struct NoUnit(#[record(utc)] u32);

#[derive(Record)]
struct TooWide([f64; 33]);

#[derive(Record)]
struct Ambiguous(Option<Option<u8>>);

fn main() {}
