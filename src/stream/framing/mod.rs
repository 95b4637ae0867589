//! Cuts bytes into records. Nothing here calls Python, so it can be fuzzed alone.

pub mod array;
pub mod converted;
pub mod detect;
pub mod encoding;
pub mod event;
pub mod first_value;
pub mod framer;
pub mod json_lines;
pub mod record_end;
pub mod scan;
pub mod self_check;
pub mod syntax;
pub mod values;
pub mod window;
