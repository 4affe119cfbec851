//! Tests of the journal.

#[path = "../chip/mod.rs"]
mod chip;
mod cuts;
mod damage;
mod device;
mod drivers;
mod files;
mod mixed;
mod parcels;
mod reading;
mod records;
mod regions;
mod repeats;
mod sending;
mod waking;

use chip::noise;
