//! The classes through which Python reads records.

pub mod batches;
pub mod reader;
mod rejected;
pub mod source;
