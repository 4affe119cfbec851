//! Devices that live through every fault of the model, in any mix and with repeats.

use std::collections::{BTreeMap, BTreeSet};
use std::time::{Duration, Instant};

use embassy_futures::block_on;
use hufflet::journal::*;

use crate::chip::{Chip, Operation, Outage, TEARS, Tear, TornWords, noise};
use crate::device::{
    CHANNELS, Failure, OnChip, Seen, Wordy, give_up_after, on_host, open, push, read,
};

/// How often each thing has happened.
type Counts = BTreeMap<&'static str, u64>;

struct Dice(Box<dyn FnMut() -> u32>);

impl Dice {
    fn below(&mut self, end: usize) -> usize {
        (self.0)() as usize % end
    }

    fn one_in(&mut self, count: usize) -> bool {
        self.below(count) == 0
    }

    fn pick<T: Clone>(&mut self, among: &[T]) -> T {
        among[self.below(among.len())].clone()
    }
}

/// What a device has been promised, and what it has given up.
struct Promises {
    group_len: usize,
    region_start: usize,
    /// The id of each committed record by number, with the group that it went to, until that is erased.
    kept: BTreeMap<u64, (u32, Option<usize>)>,
    pushed: BTreeMap<u64, u32>,
    committed: u64,
    /// As `release` has returned it, as the last boot has found it, and as it was asked for.
    stored_mark: u64,
    seen_mark: u64,
    asked_mark: u64,
    mark_s_group: Option<usize>,
    has_erased_marks: bool,
    /// The groups that were erased since anything last became durable.
    given_up: BTreeSet<usize>,
    worn: BTreeSet<usize>,
    /// How many more there may be. Once all spare words are used up, a group is passed over on trust.
    /// And a long schema's own commit counts as durable, if a write behind it fails with no reset.
    excuses: usize,
    /// Whether anything has happened that may rightly be reported as a loss.
    may_report: bool,
}

impl Promises {
    fn group(&self, address: usize) -> usize {
        (address - self.region_start) / self.group_len
    }

    /// Takes in what the last call has done. A `push` or a `release` may commit, and then write more.
    fn note(&mut self, journal: &mut OnChip<'_>, may_write_more: bool, counts: &mut Counts) {
        let mut home = None;
        for operation in std::mem::take(&mut journal.flash().log) {
            match &operation {
                Operation::Write(bytes) if may_write_more => {
                    home = home.or(Some(self.group(bytes.start)))
                }
                Operation::Write(bytes) => home = Some(self.group(bytes.start)),
                Operation::Erase(bytes) => {
                    let group = self.group(bytes.start);
                    self.kept
                        .values_mut()
                        .for_each(|(_, home)| _ = home.take_if(|home| *home == group));
                    self.has_erased_marks |= self.mark_s_group == Some(group);
                    self.given_up.extend((self.committed > 0).then_some(group));
                    home.take_if(|home| *home == group);
                }
            }
        }
        let end = journal.unreleased().end;
        self.excuses = self.excuses.max(spare_words_are_used(journal.flash()).into());
        self.excuses += usize::from(may_write_more && end > self.committed);
        let sound = self.given_up.difference(&self.worn).count();
        assert!(sound <= 1 + self.excuses, "{:?} were erased for nothing", self.given_up);
        self.may_report |= sound > 1 && end == self.committed;

        if end > self.committed {
            let later = self.pushed.split_off(&end);
            for (number, id) in std::mem::replace(&mut self.pushed, later) {
                assert!(self.kept.insert(number, (id, home)).is_none(), "{number} was used twice");
                *counts.entry("records committed").or_default() += 1;
            }
            self.advance();
        }
        self.committed = end;
    }

    fn advance(&mut self) {
        self.given_up.clear();
        self.excuses = 0;
    }
}

struct Life<'a> {
    dice: Dice,
    chip: Chip,
    when_full: WhenFull,
    promises: Promises,
    next_id: u32,
    has_rotted: bool,
    kept: [u32; Memory::<CHANNELS>::KEPT_WORDS],
    counts: &'a mut Counts,
}

fn spare_words_are_used(chip: &Chip) -> bool {
    let region = &chip.bytes[chip.partition + chip.region.start as usize..][..chip.region.len()];
    region.chunks(4096).all(|block| block[4096 - 4..] != [chip.erased; 4])
}

fn any_chip(dice: &mut Dice) -> Chip {
    let (word, sector, groups) = dice.pick(&[
        (4, 4096, 2),
        (4, 4096, 5),
        (1, 4096, 8),
        (4, 128, 4),
        (4, 1024, 6),
        (8, 2048, 6),
        (16, 8192, 3),
        (4, 16 << 10, 2),
        (32, 16 << 10, 4),
        (32, 128 << 10, 2),
    ]);
    let mut chip = Chip::new(word, sector, groups * sector.max(4096) / sector);
    chip = if dice.one_in(4) { chip.erased_to_zeros() } else { chip };
    chip = if dice.one_in(4) { chip.with_old_data() } else { chip };
    if dice.one_in(2) {
        let region = chip.region.start as usize..chip.region.end as usize;
        chip = chip.in_partition(region);
    }
    chip.has_mixed_sectors = sector > 4096 && dice.one_in(2);
    chip.forbids_drops = dice.one_in(2);
    if word > 4 {
        chip.torn_words = dice.pick(&[TornWords::Bits, TornWords::Error, TornWords::Noise]);
    }
    chip
}

impl<'a> Life<'a> {
    fn new(seed: u64, counts: &'a mut Counts) -> Self {
        let mut dice = Dice(Box::new(noise(seed)));
        let chip = any_chip(&mut dice);
        let promises = Promises {
            group_len: chip.sector.max(4096),
            region_start: chip.partition + chip.region.start as usize,
            kept: BTreeMap::new(),
            pushed: BTreeMap::new(),
            committed: 0,
            stored_mark: 0,
            seen_mark: 0,
            asked_mark: 0,
            mark_s_group: None,
            has_erased_marks: false,
            given_up: BTreeSet::new(),
            worn: BTreeSet::new(),
            excuses: 0,
            may_report: false,
        };
        let when_full = dice.pick(&[WhenFull::Overwrite, WhenFull::Overwrite, WhenFull::Stop]);
        Self {
            dice,
            chip,
            when_full,
            promises,
            next_id: 0,
            has_rotted: false,
            kept: [0; _],
            counts,
        }
    }

    fn count(&mut self, what: &'static str) {
        *self.counts.entry(what).or_default() += 1;
    }

    fn live(&mut self, boots: usize) {
        // Half the chips stay sound, so that any report from them is known to be wrong.
        let ages = self.dice.one_in(2);
        let mut boot = 0;
        while boot < boots {
            // A flat battery brings the same fault again and again.
            let repeats = if self.dice.one_in(6) { 5 + self.dice.below(30) } else { 1 };
            let (fault, tear, after) =
                (self.dice.below(8), self.dice.below(TEARS.len()), self.dice.below(6));
            // No more than four weak commits in a row can be mended. More are damage, and are reported.
            self.has_rotted |=
                ages && repeats > 4 && fault <= 4 && matches!(TEARS[tear], Tear::RightAtFirst);
            for _ in 0..repeats {
                let is_weak = matches!(TEARS[tear], Tear::RightAtFirst | Tear::WrongAtFirst);
                let tear = if is_weak && !ages { Tear::SomeBits } else { TEARS[tear] };
                let after = if repeats > 1 { after } else { self.dice.below(120) };
                self.arm(fault, tear, after);
                self.boot();
                boot += 1;
            }
            if ages {
                self.age();
            }
            self.check();
        }
        self.count("lives");
    }

    fn arm(&mut self, fault: usize, tear: Tear, after: usize) {
        let chip = &mut self.chip;
        (chip.cut, chip.outage, chip.cache_lines) = (None, None, 0);
        chip.cuts_power = fault != 3;
        if fault <= 4 {
            chip.cut = Some((chip.operations + after, tear));
            self.count(if fault == 3 { "failed operations" } else { "cuts" });
        } else if fault == 5 {
            chip.cache_lines = self.dice.pick(&[4, 256]);
            self.count("boots with a stale cache");
        }
    }

    /// Weak cells drift, sectors wear out, and bits rot.
    fn age(&mut self) {
        self.promises.may_report = true;
        let address = self.promises.region_start + self.dice.below(self.chip.region.len());
        let groups = self.chip.region.len() / self.promises.group_len;
        match self.dice.below(30) {
            0..10 => {
                self.chip.drift();
                self.count("drifts");
            }
            kind @ 10..13 if self.promises.worn.len() < groups / 3 => {
                self.promises.worn.insert(self.promises.group(address));
                match kind {
                    10 => {
                        self.chip.unerasable.push((address / self.chip.sector, self.dice.one_in(2)))
                    }
                    11 => {
                        let block = address - (address - self.promises.region_start) % 4096;
                        self.chip.stuck.push(block + self.dice.below(200))
                    }
                    _ => self.chip.stuck_written.push(address),
                }
                self.count("worn sectors");
            }
            // Damage to the very last commit looks like a cut.
            13 if self.is_behind_a_later_commit(address) => {
                self.chip.bytes[address] ^= 1 << self.dice.below(8);
                // Only a search finds damage, so what is logged behind it would be reported too.
                (self.has_rotted, self.kept) = (true, [0; _]);
                self.count("flipped bits");
            }
            _ => {}
        }
    }

    fn is_behind_a_later_commit(&self, address: usize) -> bool {
        let end_of_block = address - (address - self.promises.region_start) % 4096 + 4096 - 32;
        let later = self.chip.bytes.get(address + 2 * 224..end_of_block).unwrap_or(&[]);
        self.chip.bytes[address] != self.chip.erased
            && later.iter().any(|&byte| byte != self.chip.erased)
    }

    fn boot(&mut self) {
        self.count("boots");
        self.chip.reset();
        let Self { dice, chip, promises, counts, next_id, .. } = self;
        let mut memory = Memory::<CHANNELS>::new();
        let may_drop = !chip.forbids_drops;
        // The words may be from the last boot, used up, or garbage.
        let (region, mut words) = (chip.region.clone(), self.kept);
        words[dice.below(40)] ^= u32::from(dice.one_in(4));
        let mut journal =
            block_on(Journal::wake(chip, region, self.when_full, &mut memory, &mut words)).unwrap();
        self.kept = words;
        let held = journal.unreleased();
        // A full journal erases its sector of marks to use it again, and a cut can fall just then.
        let is_reusing_marks = self.when_full == WhenFull::Stop && promises.has_erased_marks;
        if is_reusing_marks {
            promises.stored_mark = promises.stored_mark.min(held.start);
        }
        assert!(held.start >= promises.stored_mark || self.has_rotted, "a mark was forgotten");
        if held.end > promises.committed || held.start > promises.seen_mark {
            promises.advance();
        }
        (promises.committed, promises.seen_mark) = (held.end, held.start);
        promises.pushed.clear();

        let is_wordy = dice.one_in(4);
        for _ in 0..dice.below(400) >> dice.below(8) {
            if dice.one_in(150) && journal.flash().outage.is_none() {
                let effect =
                    dice.pick(&[Tear::Nothing, Tear::Nothing, Tear::Unseen, Tear::Everywhere]);
                let says_so = effect == Tear::Unseen || dice.one_in(2);
                let operations = 1 + dice.below(200);
                journal.flash().outage =
                    Some(Outage { operations, effect, says_so, hits_erases: dice.one_in(2) });
                *counts.entry("outages").or_default() += 1;
            }
            let polls = if may_drop && dice.one_in(60) {
                dice.below(300) as u32 >> dice.below(6)
            } else {
                u32::MAX
            };
            let (number, step) = (journal.next_number(), dice.below(20));
            let mark = promises.stored_mark;
            promises.excuses = promises.excuses.max(spare_words_are_used(journal.flash()).into());
            promises.excuses += usize::from(is_wordy && step == 0);
            let call = async {
                match step {
                    0 if is_wordy => journal.push(&Wordy { id: *next_id }).await,
                    0..12 => push(&mut journal, *next_id).await,
                    12..19 => journal.commit().await,
                    _ => {
                        promises.asked_mark =
                            promises.asked_mark.max(number.saturating_sub(dice.below(60) as u64));
                        let stored = journal.release(promises.asked_mark).await?;
                        // A mark that this boot has only found may stem from a cut, and be weak.
                        if stored > held.start {
                            promises.stored_mark = stored.max(promises.stored_mark);
                        }
                        Ok::<_, Failure>(())
                    }
                }
            };
            let outcome = give_up_after(polls, call);
            if step < 12 && outcome == Some(Ok(())) {
                promises.pushed.insert(number, *next_id);
            }
            *next_id += u32::from(step < 12);
            *counts.entry("dropped futures").or_default() += u64::from(outcome.is_none());
            let last = journal.flash().log.last().cloned();
            let has_committed =
                outcome == Some(Ok(())) && matches!(last, Some(Operation::Write(_)));
            promises.note(&mut journal, !(12..19).contains(&step), counts);
            if promises.stored_mark > mark.max(promises.seen_mark) {
                promises.seen_mark = promises.stored_mark;
                if let Some(Operation::Write(bytes)) = last {
                    (promises.mark_s_group, promises.has_erased_marks) =
                        (Some(promises.group(bytes.start)), false);
                }
                promises.advance();
            } else if has_committed && promises.asked_mark > promises.seen_mark {
                // A mark whose `release` has failed is stored by the next commit.
                promises.advance();
            }
            if journal.flash().is_off {
                return;
            }
        }
        *counts.entry("sleeps with kept state").or_default() +=
            u64::from(journal.keep(&mut self.kept));
    }

    /// Device and host have every record that was promised, or else both say so.
    fn check(&mut self) {
        let mut chip = self.chip.clone();
        (chip.cache_lines, chip.cut) = (0, None);
        chip.reset();
        let mut memory = Memory::<CHANNELS>::new();
        let Seen { ids, lost } =
            read(&mut open(&mut chip, self.when_full, &mut memory), Start::Oldest);
        let (host_ids, losses) = on_host(&chip.bytes);
        assert!(ids.is_sorted_by(|one, next| one.0 < next.0 && one.1 < next.1), "out of order");
        assert!(
            self.promises.may_report || lost.is_empty() && losses.is_empty(),
            "{lost:?} {losses:?}"
        );

        let must_stay =
            if self.when_full == WhenFull::Stop { self.promises.asked_mark } else { u64::MAX };
        let mut gone = Vec::new();
        for (&number, &(id, home)) in &self.promises.kept {
            let [on_device, on_host] =
                [&ids, &host_ids].map(|ids| ids.binary_search(&(number, id)).is_ok());
            if home.is_none() && number < must_stay {
                gone.extend((!on_device).then_some((number, "records overwritten")));
            } else if !on_device || !on_host {
                let is_reported =
                    lost.iter().any(|lost| lost.contains(&number)) && !losses.is_empty();
                assert!(
                    self.has_rotted && is_reported,
                    "{number} is lost: {on_device} {lost:?} {losses:?}"
                );
                gone.push((number, "records reported as damaged"));
            }
        }
        for (number, why) in gone {
            self.promises.kept.remove(&number);
            self.count(why);
        }
    }

    /// Once the faults have ended, logging goes on. Only one group can be passed over on trust.
    fn recovers(&mut self) {
        if self.chip.unerasable.len() > 1 && spare_words_are_used(&self.chip) {
            return;
        }
        self.arm(7, Tear::Nothing, 0);
        self.chip.reset();
        let mut memory = Memory::<CHANNELS>::new();
        let mut journal = open(&mut self.chip, self.when_full, &mut memory);
        block_on(journal.release(u64::MAX)).unwrap();
        block_on(push(&mut journal, self.next_id))
            .and_then(|()| block_on(journal.commit()))
            .unwrap();
    }
}

fn live(seed: u64, counts: &mut Counts) {
    struct Seed(u64);
    impl Drop for Seed {
        fn drop(&mut self) {
            if std::thread::panicking() {
                println!("That was the life with the seed {}.", self.0);
            }
        }
    }
    let _seed = Seed(seed);
    let mut life = Life::new(seed, counts);
    life.live(150);
    life.recovers();
}

#[test]
fn a_committed_record_goes_only_for_newer_durable_ones_or_with_a_report() {
    let mut counts = Counts::new();
    (0..80).for_each(|seed| live(seed, &mut counts));
    assert!(counts.len() == 14 && counts.values().all(|&count| count > 0), "{counts:#?}");
}

#[test]
#[ignore = "takes ten minutes; `make soak` runs it"]
fn so_it_goes_for_ten_minutes() {
    let (start, mut counts) = (Instant::now(), Counts::new());
    let seeds = (1000..).take_while(|_| start.elapsed() < Duration::from_secs(600));
    seeds.for_each(|seed| live(seed, &mut counts));
    println!("{counts:#?}");
}
