//! Arbitrary bytes as a file of records, in chunks of several sizes.
#![no_main]

libfuzzer_sys::fuzz_target!(|data: &[u8]| _core::stream::check_framing(data));
