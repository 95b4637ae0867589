//! Arbitrary schemas, well formed or not, built and then used.
#![no_main]

libfuzzer_sys::fuzz_target!(init: tamis_fuzz::start("schema_building"), |data: &[u8]| tamis_fuzz::check(data));
