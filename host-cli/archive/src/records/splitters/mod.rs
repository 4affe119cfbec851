//! The framing of the formats that are known. A new one is a file here, and a line in the list.

mod dataflash;
mod fit;
mod mavlink;
mod mcap;
mod pcap;
mod rosbag;
mod sqlite;
mod tdms;
mod ubx;
mod ulog;

use memchr::memmem;

use super::layout::unsigned;
use super::messages::Splitter;
use super::walker::Walker;
use pcap::{Pcap, PcapNg, word};

/// The longest message that can be a row.
pub const LONGEST: usize = 64 << 10;
/// How much of a chunk is tried with each splitter, and how much is searched for a magic.
const TRIAL_LEN: usize = 32 << 10;
const SEARCH_LEN: usize = 1 << 20;

type New = fn() -> Box<dyn Splitter>;

/// Those that know their messages when they see them.
const BY_TRIAL: [New; 6] = [
    || Box::new(ulog::Ulog::default()),
    || Box::new(dataflash::DataFlash::default()),
    || Box::new(fit::Fit::default()),
    || Box::new(ubx::Ubx),
    || Box::new(mavlink::Mavlink::BARE),
    || Box::new(mavlink::Mavlink::TLOG),
];

/// Those whose framing is little more than a length, which other data may have by chance.
const BY_MAGIC: [(&[u8], New); 10] = [
    (mcap::MAGIC, || Box::new(mcap::Mcap)),
    (rosbag::MAGIC, || Box::new(rosbag::Rosbag)),
    (sqlite::MAGIC, || Box::new(sqlite::Sqlite)),
    (tdms::MAGIC, || Box::new(tdms::Tdms::default())),
    (pcap::LITTLE_MAGICS[0], || Box::new(Pcap { word: word(false) })),
    (pcap::LITTLE_MAGICS[1], || Box::new(Pcap { word: word(false) })),
    (pcap::BIG_MAGICS[0], || Box::new(Pcap { word: word(true) })),
    (pcap::BIG_MAGICS[1], || Box::new(Pcap { word: word(true) })),
    (pcap::NG_MAGICS[0], || Box::new(PcapNg { word: word(false) })),
    (pcap::NG_MAGICS[1], || Box::new(PcapNg { word: word(true) })),
];

/// A new walker for `bytes`, if they have a format's magic or a fair part of them are its messages.
pub fn recognise(bytes: &[u8]) -> Option<Walker> {
    let start = &bytes[..bytes.len().min(SEARCH_LEN)];
    let magics =
        BY_MAGIC.iter().filter_map(|&(magic, new)| Some((memmem::find(start, magic)?, magic, new)));
    if let Some((_, magic, new)) = magics.min_by_key(|&(offset, ..)| offset) {
        return Some(Walker::new(new(), Some(magic)));
    }
    let start = &bytes[..bytes.len().min(TRIAL_LEN)];
    let rated =
        BY_TRIAL.map(|new| (Walker::new(new(), None).split(start, start.len()).proven(start), new));
    let (proven, new) = rated.into_iter().max_by_key(|&(proven, _)| proven)?;
    (proven > start.len() / 16).then(|| Walker::new(new(), None))
}

/// The little-endian number of this `width` at `offset` in `bytes`.
fn number(bytes: &[u8], offset: usize, width: u8) -> Option<usize> {
    unsigned(width, false).read(bytes.get(offset..)?.get(..width.into())?).try_into().ok()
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
