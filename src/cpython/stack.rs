//! Keeps recursion from overflowing the thread's stack. This is the only file that moves work to another stack.
//!
//! Python code must never run on such a borrowed stack: a greenlet that switches there crashes the process. So the
//! functions that borrow one take `Send` closures, which cannot hold the `Python` token or a `Bound` object.
//! Recursion that may run Python code checks a [`StackLimit`] and raises instead.

use std::cell::Cell;

use pyo3::PyVisit;

/// Room kept for the frames below the last check: ours, CPython's and a hook's. Unoptimized frames are larger.
/// From 3.14, CPython itself raises in the last 32 KiB, and a hook must not get that far before we do.
const RESERVE: usize = match (cfg!(Py_3_14), cfg!(debug_assertions)) {
    (false, false) => 32 << 10,
    (true, false) | (false, true) => 56 << 10,
    (true, true) => 62 << 10,
};

/// How many references, or containers of no known type, may enclose a Python value. pydantic-core has the same limits.
pub const MAX_DEPTH: usize = if cfg!(windows) { 99 } else { 255 };

/// Ample for the deepest document, and for the deepest regular expression.
const BORROWED_SIZE: usize = 2 << 20;

/// What one level of JSON takes in any recursion over it, with a margin. jiter reads at most 201 levels.
const JSON_LEVEL_SIZE: usize = if cfg!(debug_assertions) { 2048 } else { 1024 };
const MAX_JSON_LEVELS: usize = 201;

/// Stands in a message for a part that the stack has no room to describe.
pub const TOO_DEEP: &str = "...";

/// Stands for a thread's end of stack before it is looked up. Every address is below it.
const NOT_LOOKED_UP: usize = usize::MAX;

thread_local! {
    /// The lowest address of the thread's stack, or 0 if that cannot be known.
    static STACK_END: Cell<usize> = const { Cell::new(NOT_LOOKED_UP) };
    /// The process's limit on stack size when `STACK_END` was looked up.
    static SIZE_LIMIT_SEEN: Cell<usize> = const { Cell::new(0) };
}

/// The lowest stack address that recursion may reach on the current thread. Never keep one between calls:
/// the next may come from another thread.
#[derive(Clone, Copy)]
pub struct StackLimit(usize);

impl StackLimit {
    #[inline]
    pub fn current() -> Self {
        Self(stack_end() + RESERVE)
    }

    #[inline(always)]
    pub fn is_reached(self) -> bool {
        stack_address() < self.0 && is_still_reached()
    }
}

/// Makes the current thread known to the engine, as [`StackLimit::current`] also does. See [`super::thread_exit`].
pub fn register_thread() {
    stack_end();
}

/// The program may have raised its limit on stack size since we looked.
#[cold]
#[inline(never)]
fn is_still_reached() -> bool {
    stack_address() < refreshed_stack_end() + RESERVE
}

/// The bytes that are left of the thread's stack, as last looked up.
#[inline]
pub(super) fn bytes_left() -> usize {
    stack_address().saturating_sub(stack_end())
}

#[inline(always)]
pub(super) fn stack_address() -> usize {
    let marker = std::mem::MaybeUninit::<u8>::uninit();
    marker.as_ptr() as usize
}

#[inline(always)]
fn stack_end() -> usize {
    let end = STACK_END.get();
    if stack_address() > end { end } else { refreshed_stack_end() }
}

/// 0 on a stack that the thread does not own, as some coroutines have.
#[cold]
#[inline(never)]
fn refreshed_stack_end() -> usize {
    let (size_limit, is_new_thread) = (system::size_limit(), STACK_END.get() == NOT_LOOKED_UP);
    if is_new_thread {
        super::thread_exit::guard_current_thread();
    }
    if SIZE_LIMIT_SEEN.replace(size_limit) != size_limit || is_new_thread {
        STACK_END.set(system::stack_end(size_limit).unwrap_or(0));
    }
    Some(STACK_END.get()).filter(|&end| end < stack_address()).unwrap_or(0)
}

#[cfg(target_os = "linux")]
mod system {
    use std::mem::MaybeUninit;

    pub fn size_limit() -> usize {
        let mut limit = libc::rlimit { rlim_cur: 0, rlim_max: 0 };
        // SAFETY: the call writes only to `limit`.
        unsafe { libc::getrlimit(libc::RLIMIT_STACK, &raw mut limit) };
        usize::try_from(limit.rlim_cur).unwrap_or(usize::MAX)
    }

    pub fn stack_end(size_limit: usize) -> Option<usize> {
        let (mut attributes, mut end, mut size) = (MaybeUninit::uninit(), std::ptr::null_mut(), 0);
        // SAFETY: the attributes are read and destroyed only once they are filled in.
        let program_name = unsafe {
            if libc::pthread_getattr_np(libc::pthread_self(), attributes.as_mut_ptr()) != 0 {
                return None;
            }
            libc::pthread_attr_getstack(attributes.as_ptr(), &raw mut end, &raw mut size);
            libc::pthread_attr_destroy(attributes.as_mut_ptr());
            libc::getauxval(libc::AT_EXECFN) as usize
        };
        let reported = end.addr()..end.addr() + size;
        Some(if cfg!(target_env = "musl") {
            end_when_grown(reported, program_name, size_limit)
        } else {
            reported.start
        })
    }

    /// musl reports only the part of the main thread's stack that is mapped so far. That stack is known by the
    /// program's name, which the kernel puts in its top page, above the arguments and the environment.
    fn end_when_grown(reported: std::ops::Range<usize>, program_name: usize, size_limit: usize) -> usize {
        const PAGE: usize = 4096;
        const MAX_ARGUMENTS_SIZE: usize = 6 << 20;
        let is_main = (reported.start..reported.end + MAX_ARGUMENTS_SIZE).contains(&program_name);
        if is_main { (program_name + 2 * PAGE).saturating_sub(size_limit).min(reported.start) } else { reported.start }
    }

    #[test]
    fn only_the_main_stack_grows_to_the_limit() {
        let top = 1 << 30;
        assert_eq!(end_when_grown(top - (132 << 10)..top - 4096, top - 64, 8 << 20), top - 64 + 8192 - (8 << 20));
        assert_eq!(end_when_grown(top - (132 << 10)..top - 4096, top - 64, usize::MAX), 0);
        assert_eq!(end_when_grown(1 << 20..2 << 20, top - 64, usize::MAX), 1 << 20);
    }
}

/// Elsewhere a thread's stack has its final size from the start.
#[cfg(not(target_os = "linux"))]
mod system {
    pub fn size_limit() -> usize {
        0
    }

    pub fn stack_end(_: usize) -> Option<usize> {
        stacker::remaining_stack().filter(|&left| left > 0).map(|left| super::stack_address().saturating_sub(left))
    }
}

/// Runs one step of a recursion in Rust alone, on a borrowed stack if the present one is nearly used up.
pub fn with_room_for_step<T>(step: impl FnOnce() -> T + Send) -> T {
    stacker::maybe_grow(RESERVE, BORROWED_SIZE, step)
}

/// As [`with_room_for_step`], for `__traverse__`, during which PyO3 lets no Python code run.
pub fn with_room_to_traverse<T>(visit: &PyVisit<'_>, step: impl FnOnce(&PyVisit<'_>) -> T + Send) -> T {
    stacker::maybe_grow(RESERVE, BORROWED_SIZE, || step(visit))
}

/// Runs a library's recursion that checks nothing itself, such as compiling a regular expression.
pub fn with_room_for_library<T>(work: impl FnOnce() -> T + Send) -> T {
    stacker::maybe_grow(BORROWED_SIZE / 2, BORROWED_SIZE, work)
}

/// As [`with_room_for_library`], for a recursion that may take `bytes` more.
pub fn with_more_room<T>(bytes: usize, work: impl FnOnce() -> T + Send) -> T {
    stacker::maybe_grow(BORROWED_SIZE / 2 + bytes, BORROWED_SIZE + bytes, work)
}

/// Runs a recursion in Rust alone over the values of `json`.
pub fn with_room_for_json<T>(json: &[u8], work: impl FnOnce() -> T + Send) -> T {
    if has_room_for(json) { work() } else { stacker::grow(BORROWED_SIZE, work) }
}

#[inline]
fn has_room_for(json: &[u8]) -> bool {
    let levels = bytes_left().saturating_sub(RESERVE) / JSON_LEVEL_SIZE;
    levels >= MAX_JSON_LEVELS.min(json.len()) || !nests_deeper_than(levels, json)
}

/// In malformed JSON, the answer holds for the part before the error.
#[cold]
fn nests_deeper_than(levels: usize, json: &[u8]) -> bool {
    let (mut depth, mut rest) = (0usize, json);
    while let [byte, after @ ..] = rest {
        rest = after;
        match byte {
            b'[' | b'{' if depth == levels => return true,
            b'[' | b'{' => depth += 1,
            b']' | b'}' => depth = depth.saturating_sub(1),
            b'"' => rest = after_string(rest),
            _ => {}
        }
    }
    false
}

fn after_string(mut rest: &[u8]) -> &[u8] {
    while let Some(at) = memchr::memchr2(b'"', b'\\', rest) {
        if rest[at] == b'"' {
            return &rest[at + 1..];
        }
        rest = rest.get(at + 2..).unwrap_or_default();
    }
    &[]
}

#[test]
fn brackets_in_strings_are_no_nesting() {
    assert!(nests_deeper_than(2, br#"["]]\"]", {"a\\": []}]"#));
    assert!(!nests_deeper_than(3, br#"["[[\"[", {"a\\": []}, [], "[[[[\"#));
}
