//! Does nothing: the other probes are measured against it.
#![no_std]
#![no_main]

hufflet_probes::probe!(|_| Some(()));
