//! CSV and TSV: rows are split into cells, a header is found and matched to the fields, and each row becomes an object.

#![allow(clippy::disallowed_macros, reason = "PyO3's derives use it: see once.rs")]

mod cell;
mod header;
mod matching;
mod row;
mod table;

pub use header::{MAX_HEAD_BYTES, NoHeader, find_header};
use pyo3::prelude::*;
pub use row::{RowParser, blank_length};
pub use table::Table;

/// The fields of `tamis.files._formats.CsvOptions`.
#[derive(Clone, Debug, FromPyObject)]
pub struct CsvOptions {
    pub delimiter: Option<u8>,
    pub columns: Option<Vec<String>>,
    pub nulls: Vec<String>,
    pub decimal_point: u8,
}
