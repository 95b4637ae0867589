//! Arbitrary bytes as JSON, against models of every kind of field.
#![no_main]

libfuzzer_sys::fuzz_target!(init: tamis_fuzz::start("json_input"), |data: &[u8]| tamis_fuzz::check(data));
