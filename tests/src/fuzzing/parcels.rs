//! The fuzz target for parcels.

use std::collections::BTreeSet;

use hufflet::journal::{Content, Kind, Parcel, Receiver};

use super::CUT;
use crate::host::Folder;
use crate::schemas::{Device, hex_lines};
use crate::signals::Random;

/// Parcels with a [`CUT`] between them, as they are and with their checks made right for the known kinds:
/// no number comes twice, each is accounted for, and the command gives as many records.
pub fn parcels(data: &[u8]) {
    let (mut receiver, mut numbers, mut taken) = (Receiver::new(), BTreeSet::new(), Vec::new());
    for given in data.split(|&byte| byte == CUT).take(200) {
        let sealed = (1..=receiver.kinds().len().min(3))
            .map(|count| resealed(given, &receiver.kinds()[..count]));
        for parcel in Vec::from_iter([given.to_vec()].into_iter().chain(sealed)) {
            let Ok(records) = receiver.take(&parcel) else { continue };
            for record in &records {
                assert!(numbers.insert(record.number()));
                if let Content::Record(kind, mut values) = record.content() {
                    receiver.kinds()[kind].fields().for_each(|field| _ = values.take(&field));
                }
            }
            // What has waited for its schema is among the records too.
            let is_waiting_s = Parcel::start_of(&parcel).is_none() && !records.is_empty();
            taken.push((parcel, is_waiting_s));
        }
    }
    let gaps = [receiver.missing(0), receiver.lost()].concat();
    assert!(gaps.into_iter().all(|gap| numbers.range(gap).next().is_none()));

    let lines = hex_lines(taken.iter().map(|(parcel, _)| &parcel[..]));
    let folder = Folder::with(&[("in", lines.as_bytes())]).unwrap();
    let _ = folder.run("formatter @in -o @script");
    let _ = folder.run("unpack @in --salvage -o @table");
    let _ = folder.run("unpack @in --json --salvage -o @out");
    let json = folder.read("out").unwrap_or_default();
    let lines = serde_json::Deserializer::from_slice(&json).into_iter::<serde_json::Value>();
    let count = lines.map(Result::unwrap).count();
    assert!(count == numbers.len() || taken.iter().any(|&(_, has_waited)| has_waited));
}

fn resealed(parcel: &[u8], kinds: &[Kind<'_>]) -> Vec<u8> {
    let body = &parcel[..parcel.len().saturating_sub(2)];
    let fingerprints = kinds.iter().flat_map(|kind| kind.fingerprint().to_le_bytes());
    let checksum = crc32fast::hash(&Vec::from_iter(body.iter().copied().chain(fingerprints)));
    [body, &checksum.to_le_bytes()[..2]].concat()
}

pub fn seeds() -> anyhow::Result<Vec<(&'static str, Vec<u8>)>> {
    let seed =
        |seed| Ok(("parcels", Device::random(&mut Random(seed), 12).parcels(400)?.join(&CUT)));
    (1..4).map(seed).collect()
}
