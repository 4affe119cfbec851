//! A device that logs, and what it has been promised.

use std::collections::BTreeMap;
use std::ops::Range;
use std::pin::pin;

use embassy_futures::{block_on, poll_once};
use hufflet::journal::*;

use crate::chip::{Chip, Fault, Tear};
use crate::noise;

pub type Failure = Error<Fault>;
pub type OnChip<'a> = Journal<'a, &'a mut Chip>;

/// Each record says which it is, and has noise so that blocks fill quickly.
#[derive(Record, Debug, PartialEq)]
pub struct Wide {
    #[record(time)]
    pub id: u32,
    noise: [u32; 12],
}

#[derive(Record, Debug, PartialEq)]
pub struct Narrow {
    pub id: u32,
}

/// Its schema takes a commit of its own.
#[derive(Record)]
#[record(
    name = "A kind whose name goes on and on, as that of a struct with many fields and their units would, until its schema is too long to share a commit with its first record"
)]
pub struct Wordy {
    #[record(name = "and a field whose name goes on in the same way, for some lines more")]
    pub id: u32,
}

pub const CHANNELS: usize = Wide::CHANNELS + Narrow::CHANNELS;

pub fn wide(id: u32) -> Wide {
    let mut next = noise(id.into());
    Wide { id, noise: std::array::from_fn(|_| next()) }
}

/// Adds the record or the event with this `id`.
pub async fn push(journal: &mut OnChip<'_>, id: u32) -> Result<(), Failure> {
    match id % 8 {
        2..5 => journal.push(&Narrow { id }).await,
        7 => journal.push_text(&format!("{id:0100}")).await,
        _ => journal.push(&wide(id)).await,
    }
}

pub fn open<'a>(chip: &'a mut Chip, when_full: WhenFull, memory: &'a mut Workspace) -> OnChip<'a> {
    let region = chip.region.clone();
    block_on(Journal::open(chip, region, when_full, memory)).unwrap()
}

/// Polls `future` so many times, and drops it.
pub fn give_up_after<T>(polls: u32, future: impl Future<Output = T>) -> Option<T> {
    let mut future = pin!(future);
    (0..polls).find_map(|_| match poll_once(&mut future) {
        std::task::Poll::Ready(output) => Some(output),
        std::task::Poll::Pending => None,
    })
}

/// Ids by number, and the numbers that are said to be lost.
#[derive(Debug, Default, PartialEq)]
pub struct Seen {
    pub ids: Vec<(u64, u32)>,
    pub lost: Vec<Range<u64>>,
}

impl Seen {
    pub fn take(&mut self, entry: Entry<'_>) {
        match entry {
            Entry::Record(stored) => {
                let wide = stored.get::<Wide>().map(checked);
                let narrow = stored.get::<Narrow>().map(|narrow| narrow.id);
                let wordy = stored.get::<Wordy>().map(|wordy| wordy.id);
                self.ids.push((stored.number(), wide.or(narrow).or(wordy).unwrap()));
            }
            Entry::Text(number, text) => {
                self.ids.push((number, text.parse().expect("a wrong record")))
            }
            Entry::Lost(numbers) => self.lost.push(numbers),
            other => panic!("a wrong record: {other:?}"),
        }
    }
}

fn checked(record: Wide) -> u32 {
    assert_eq!(record, wide(record.id), "a wrong record");
    record.id
}

pub fn read(journal: &mut OnChip<'_>, start: Start) -> Seen {
    let (mut memory, mut seen) = (Memory::<CHANNELS>::new(), Seen::default());
    let mut reader = block_on(journal.reader(start, &mut memory)).unwrap();
    while let Some(entry) = block_on(journal.read(&mut reader)).unwrap() {
        seen.take(entry);
    }
    seen
}

/// The ids by number that a host finds in `bytes`, and what it calls a loss.
pub fn on_host(bytes: &[u8]) -> (Vec<(u64, u32)>, Vec<String>) {
    let Ok(dump) = Dump::new(bytes) else { return Default::default() };
    let (kinds, mut ids) = (dump.kinds(), Vec::new());
    dump.for_each(|number, content| {
        let id = match content {
            Content::Record(kind, mut values) if kinds[kind].0 == Wide::KIND => {
                checked(Wide::load(&mut values))
            }
            Content::Record(_, mut values) => Narrow::load(&mut values).id,
            Content::Text(text) | Content::Bytes(text) => {
                str::from_utf8(text).unwrap().parse().unwrap()
            }
        };
        ids.push((number, id));
    });
    let losses = dump.findings().iter().filter(|finding| finding.is_loss());
    (ids, losses.map(ToString::to_string).collect())
}

#[derive(Clone)]
pub struct Device {
    pub chip: Chip,
    pub when_full: WhenFull,
    pub next_id: u32,
    /// The ids by number whose commit has returned.
    pub committed: BTreeMap<u64, u32>,
    pub released: u64,
}

/// A device that has made so many `commits`.
pub fn logged(chip: Chip, when_full: WhenFull, commits: usize) -> Device {
    let mut device = Device::new(chip, when_full);
    device.run(commits).unwrap();
    device
}

impl Device {
    pub fn new(chip: Chip, when_full: WhenFull) -> Self {
        Self { chip, when_full, next_id: 0, committed: BTreeMap::new(), released: 0 }
    }

    /// Boots, and makes `commits` of one to three records, unless something fails.
    pub fn run(&mut self, commits: usize) -> Result<(), Failure> {
        self.chip.reset();
        let (mut memory, region) = (Memory::<CHANNELS>::new(), self.chip.region.clone());
        block_on(async {
            let mut journal =
                Journal::open(&mut self.chip, region, self.when_full, &mut memory).await?;
            assert!(journal.unreleased().start >= self.released, "a release was forgotten");
            for _ in 0..commits {
                let mut pending = Vec::new();
                for _ in 0..=noise(self.next_id.into())() % 3 {
                    pending.push((journal.next_number(), self.next_id));
                    self.next_id += 1;
                    push(&mut journal, self.next_id - 1).await?;
                }
                journal.commit().await?;
                for (number, id) in pending {
                    assert!(self.committed.insert(number, id).is_none(), "a number was used twice");
                }
                if self.when_full == WhenFull::Overwrite && self.next_id.is_multiple_of(16) {
                    self.released = journal.release(journal.unreleased().end).await?;
                }
            }
            Ok(())
        })
    }

    /// Boots, and logs until the power is cut.
    pub fn cut(&mut self, after: usize, tear: Tear) {
        self.chip.cut = Some((self.chip.operations + after, tear));
        assert_eq!(self.run(after + 1), Err(Error::Storage(Fault)));
    }

    pub fn read(&mut self) -> Seen {
        self.chip.reset();
        read(
            &mut open(&mut self.chip, self.when_full, &mut Memory::<CHANNELS>::new()),
            Start::Oldest,
        )
    }

    /// Device and host give the same records in order: all committed ones from the oldest on, which
    /// are `at_least` so many. Returns whether either of them speaks of a loss.
    #[track_caller]
    pub fn check(&mut self, at_least: usize) -> bool {
        let Seen { ids, lost } = self.read();
        assert!(ids.is_sorted_by(|one, next| one.0 < next.0 && one.1 < next.1), "out of order");
        assert!(ids.iter().all(|&(_, id)| id < self.next_id), "a wrong record");
        let oldest = ids.first().map_or(u64::MAX, |first| first.0);
        let kept: Vec<_> =
            self.committed.range(oldest..).map(|(&number, &id)| (number, id)).collect();
        assert!(
            kept.iter().all(|kept| ids.binary_search(kept).is_ok()),
            "a committed record is lost"
        );
        assert!(
            kept.len() >= at_least.min(self.committed.len()),
            "committed records are lost: {} are left",
            kept.len()
        );

        let (on_host, losses) = on_host(&self.chip.bytes);
        assert!(on_host.ends_with(&ids), "the host gives other records");
        !lost.is_empty() || !losses.is_empty()
    }
}
