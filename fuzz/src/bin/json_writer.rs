//! Arbitrary values written as JSON and read back.
#![no_main]

libfuzzer_sys::fuzz_target!(init: tamis_fuzz::start("json_writer"), |data: &[u8]| tamis_fuzz::check(data));
