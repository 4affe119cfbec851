#![no_main]

libfuzzer_sys::fuzz_target!(|data: &[u8]| hufflet_tests::fuzzing::columns(data));
