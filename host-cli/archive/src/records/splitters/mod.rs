//! The framing of the formats that are known. A new one is a file here, and a line in the list.

mod dataflash;
mod fit;
mod mavlink;
mod ubx;
mod ulog;

use super::messages::{Messages, Splitter};

/// How much of a chunk shows what it is.
const TRIAL_LEN: usize = 32 << 10;

const SPLITTERS: [fn() -> Box<dyn Splitter>; 6] = [
    || Box::new(ulog::Ulog::default()),
    || Box::new(dataflash::DataFlash::default()),
    || Box::new(fit::Fit::default()),
    || Box::new(ubx::Ubx),
    || Box::new(mavlink::Mavlink::BARE),
    || Box::new(mavlink::Mavlink::TLOG),
];

/// A new splitter for `bytes`, if one finds a fair part of them to be its messages.
pub fn recognise(bytes: &[u8]) -> Option<Box<dyn Splitter>> {
    let start = &bytes[..bytes.len().min(TRIAL_LEN)];
    let rated =
        SPLITTERS.map(|new| (Messages::split(&mut *new(), start, start.len()).proven(start), new));
    let (proven, new) = rated.into_iter().max_by_key(|&(proven, _)| proven)?;
    (proven > start.len() / 16).then(new)
}

/// The name that `bytes` start with.
fn name_in(bytes: &[u8]) -> String {
    const LONGEST: usize = 64;
    let name = bytes.iter().take(LONGEST).take_while(|byte| byte.is_ascii_graphic());
    name.copied().map(char::from).collect()
}

/// What a list of `names` calls the message with this `id`, if anything.
fn name_of<T: PartialEq>(id: T, names: &[(T, &str)]) -> String {
    names.iter().filter(|(own, _)| *own == id).map(|(_, name)| *name).collect()
}
