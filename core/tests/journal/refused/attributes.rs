use hufflet::journal::Record;

#[derive(Record)]
enum Event {
    Boot(u8),
}

#[derive(Record)]
struct Generic<T>(T);

#[derive(Record)]
struct Misspelt(#[record(units = "mV")] u8);

#[derive(Record)]
struct Scaled(#[record(scale = "half")] u8);

fn main() {}
