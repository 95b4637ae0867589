//! The places where tamis answers otherwise than pydantic-core on purpose. docs/compatibility.md and docs/versions.md
//! give the reasons.
//!
//! `tamis compare` and the differential tests must tell such a difference from a fault. They repeat the call inside a
//! [`DepartureLog`] that suspends the departures, where tamis must give exactly pydantic-core's answer.

use std::cell::Cell;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::types::PyTuple;

/// A departure's name, its description in reports, and the last core that it departs from, unless that is every core.
type Row = (&'static str, &'static str, Option<&'static str>);

macro_rules! departures {
    (@core) => { None };
    (@core $core:literal) => { Some($core) };
    ($($name:ident = $description:literal $(until $core:literal)?,)*) => {
        #[derive(Clone, Copy)]
        pub enum Departure {
            $($name,)*
        }

        const TABLE: &[Row] = &[$((stringify!($name), $description, departures!(@core $($core)?)),)*];
    };
}

departures! {
    ByteOrderMark = "a byte-order mark is skipped",
    DigitLimit = "the number of digits is limited",
    ErrorLimit = "the number of errors is limited",
    ExactDigits = "JSON numbers keep their digits",
    ExactIndex = "an object with `__index__` keeps its digits",
    FieldBeforeExtra = "an extra item does not replace a field",
    FrozenClock = "past and future go by a frozen clock",
    HooksRunOnce = "the hooks of a recursive class run once",
    ImpossibleDate = "an impossible date is refused",
    IntegerKeys = "integer keys of JSON are read back",
    IteratorReplay = "each member of a union gets all of an iterator",
    LargeMultiples = "large multiples are accepted",
    LeastDuration = "too low a duration is invalid",
    LoneSurrogate = "a lone surrogate in a message is replaced",
    RuledOutMember = "members that a literal rules out are not dumped",
    SubclassMilliseconds = "a subclass of `timedelta` is dumped as true milliseconds",
    TypedDictStrings = "a typed dict refuses values that are not strings",

    ExtraNamedLikeField = "an extra item does not replace a field" until "2.50.1",
    NegativeTimestamp = "negative timestamps are read right" until "2.50.1",
    RepeatedKey = "only the last value of a key counts" until "2.50.1",
    DatesStayText = "dates are written as text" until "2.46.5",
    DecimalArray = "a bad array is no decimal" until "2.46.5",
    DecimalMultiple = "`InvalidOperation` does not escape" until "2.46.5",
    EnumAndNone = "an enum is not asked for `None`" until "2.46.5",
    LongDecimal = "all digits of a decimal count" until "2.46.5",
    NamesBehindWrap = "`by_name` and `by_alias` pass a wrap validator" until "2.46.5",
    TimestampOffset = "timestamps count the offset" until "2.46.5",
    ImaginarySign = "an imaginary part has one sign" until "2.41.5",
}

const _: () = assert!(TABLE.len() <= u64::BITS as usize);

thread_local! {
    /// A bit for each departure that the thread has come to, and for each that it must not make.
    static MET: Cell<u64> = const { Cell::new(0) };
    static SUSPENDED: Cell<u64> = const { Cell::new(0) };
}

impl Departure {
    /// True, unless a log has suspended the departure. Ask last, once the input is known to need it: that keeps the
    /// cost off ordinary input, and the log true.
    #[cold]
    #[inline(never)]
    pub fn applies(self) -> bool {
        let bit = 1 << self as u32;
        MET.set(MET.get() | bit);
        SUSPENDED.get() & bit == 0
    }
}

/// A context manager that notes the departures which its thread comes to, and suspends those that are named.
#[pyclass(frozen, module = "tamis._core")]
pub struct DepartureLog {
    suspended: u64,
    met: AtomicU64,
    outer_met: AtomicU64,
    outer_suspended: AtomicU64,
}

#[pymethods]
impl DepartureLog {
    #[new]
    fn new(suspended: &Bound<'_, PyAny>) -> PyResult<Self> {
        let mut bits = 0;
        for name in suspended.try_iter()? {
            let name: String = name?.extract()?;
            let index = TABLE.iter().position(|row| row.0 == name);
            bits |= 1 << index.ok_or_else(|| PyValueError::new_err(format!("unknown departure '{name}'")))?;
        }
        Ok(Self { suspended: bits, met: 0.into(), outer_met: 0.into(), outer_suspended: 0.into() })
    }

    #[staticmethod]
    fn table() -> Vec<Row> {
        TABLE.to_vec()
    }

    /// The names of the departures that were come to, suspended or not. It is complete once the block has ended.
    #[getter]
    fn met(&self) -> Vec<&'static str> {
        let met = self.met.load(Relaxed);
        TABLE.iter().enumerate().filter(|(index, _)| met >> index & 1 != 0).map(|(_, row)| row.0).collect()
    }

    fn __enter__(slf: PyRef<'_, Self>) -> PyRef<'_, Self> {
        slf.outer_met.store(MET.take(), Relaxed);
        slf.outer_suspended.store(SUSPENDED.replace(slf.suspended), Relaxed);
        slf
    }

    #[pyo3(signature = (*_exception))]
    fn __exit__(&self, _exception: &Bound<'_, PyTuple>) {
        self.met.store(MET.replace(self.outer_met.load(Relaxed)), Relaxed);
        SUSPENDED.set(self.outer_suspended.load(Relaxed));
    }
}
