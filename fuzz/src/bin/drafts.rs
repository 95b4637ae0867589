//! Arbitrary bytes as a reply that arrives in chunks, with and without prose around it.
#![no_main]

libfuzzer_sys::fuzz_target!(init: tamis_fuzz::start("drafts"), |data: &[u8]| tamis_fuzz::check(data));
