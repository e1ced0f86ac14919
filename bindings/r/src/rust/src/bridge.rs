//! The boundary with bridge.c, whose functions always return: none jumps over a Rust frame.

use std::any::Any;
use std::borrow::Cow;
use std::ffi::{CStr, CString, c_char, c_int, c_void};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;
use std::{ptr, slice};

use crate::session::{Outcome, Session, Stop};
use crate::value::{OpenTable, Value};

const NONE: c_int = 0;
const LOGICALS: c_int = 1;
const INTEGERS: c_int = 2;
const DOUBLES: c_int = 3;
const STRINGS: c_int = 4;
const BYTES: c_int = 5;
const LIST: c_int = 6;
const TABLE: c_int = 7;

/// C's `struct value`.
#[repr(C)]
struct Raw {
    kind: c_int,
    name: *const c_char,
    length: usize,
    data: *const c_void,
}

unsafe extern "C" {
    fn fixmat_r_check(session: *mut c_void) -> c_int;
    fn fixmat_r_ask(session: *mut c_void, list: &Raw, answer: Option<&mut Raw>) -> c_int;
    fn fixmat_r_give(session: *mut c_void, value: &Raw) -> c_int;
    fn fixmat_r_give_array(session: *mut c_void, shape: &Raw, length: usize) -> *mut i32;
}

/// The R session that is waiting for this call. The pointer keeps it on R's thread.
pub struct R {
    session: *mut c_void,
    has_result: bool,
}

impl R {
    /// Fails if the user has interrupted.
    pub fn check(&self) -> Outcome {
        // SAFETY: the session outlives `self`, and this is R's thread.
        served(unsafe { fixmat_r_check(self.session) })
    }

    /// Passes a list to the call's R function.
    pub fn tell(&self, list: &Value) -> Outcome {
        self.pass(list, None)
    }

    /// Sends R a request, and lets `read` see the answer.
    pub fn ask<T>(&mut self, list: &Value, read: impl FnOnce(&Value) -> T) -> Outcome<T> {
        let mut answer = Raw {
            kind: NONE,
            name: c"".as_ptr(),
            length: 0,
            data: ptr::null(),
        };
        self.pass(list, Some(&mut answer))?;
        // SAFETY: it is from `from_r`, and R keeps it until the next list, which `&mut self` rules out.
        Ok(read(&unsafe { answer.unpack() }))
    }

    fn pass(&self, list: &Value, answer: Option<&mut Raw>) -> Outcome {
        let mut kept = Kept::default();
        let list = kept.pack("", list);
        // SAFETY: as in `check`; `kept` and `answer` outlive the call.
        served(unsafe { fixmat_r_ask(self.session, &list, answer) })
    }

    /// Makes `value` the call's result.
    pub fn give(&mut self, value: &Value) -> Outcome {
        self.claim_result();
        let mut kept = Kept::default();
        let value = kept.pack("", value);
        // SAFETY: as in `check`; `kept` outlives the call.
        served(unsafe { fixmat_r_give(self.session, &value) })
    }

    /// Makes an array with the dim and dimnames in `shape` the call's result, and lets `fill` write
    /// all its `length` cells.
    pub fn give_array(
        session: &mut Session,
        shape: &Value,
        length: usize,
        fill: impl FnOnce(&mut Session, &mut [i32]) -> Outcome,
    ) -> Outcome {
        session.r.claim_result();
        let mut kept = Kept::default();
        let shape = kept.pack("", shape);
        // SAFETY: as in `check`; `kept` outlives the call.
        let cells = unsafe { fixmat_r_give_array(session.r.session, &shape, length) };
        match (cells.is_null(), length) {
            (true, _) => Err(Stop::Jump),
            (false, 0) => Ok(()),
            // SAFETY: R has allocated that many ints, and never moves them. The call has only this
            // result, so it stays protected, and no R code sees it before the call has returned.
            _ => fill(session, unsafe { slice::from_raw_parts_mut(cells, length) }),
        }
    }

    fn claim_result(&mut self) {
        assert!(!self.has_result, "a call has one result");
        self.has_result = true;
    }
}

fn served(status: c_int) -> Outcome {
    (status != 0).then_some(()).ok_or(Stop::Jump)
}

/// What packed values point to, besides the values themselves.
#[derive(Default)]
struct Kept {
    strings: Vec<CString>,
    vectors: Vec<Box<dyn Any>>,
}

impl Kept {
    fn pack(&mut self, name: &str, value: &Value) -> Raw {
        fn parts<T>(items: &[T]) -> (usize, *const c_void) {
            (items.len(), items.as_ptr().cast())
        }
        let (kind, (length, data)) = match value {
            Value::Null | Value::Bytes(_) | Value::Other => (NONE, (0, ptr::null())),
            Value::Logicals(items) => (LOGICALS, parts(items)),
            Value::Integers(items) => (INTEGERS, parts(items)),
            Value::Doubles(items) => (DOUBLES, parts(items)),
            Value::Strings(items) => {
                let items = items.iter().map(|text| self.string(text)).collect();
                (STRINGS, self.vector(items))
            }
            Value::List(items) => {
                let items = items.iter().map(|(name, item)| self.pack(name, item));
                let items = items.collect();
                (LIST, self.vector(items))
            }
            // R owns this reference until it calls `fixmat_rust_release`.
            Value::Table(table) => (TABLE, (1, Arc::into_raw(table.clone()).cast())),
        };
        let name = self.string(name);
        Raw {
            kind,
            name,
            length,
            data,
        }
    }

    fn string(&mut self, text: &str) -> *const c_char {
        // R's strings cannot hold a NUL.
        let text = CString::new(text.replace('\0', "\u{fffd}")).unwrap_or_default();
        self.strings.push_mut(text).as_ptr()
    }

    fn vector<T: 'static>(&mut self, items: Vec<T>) -> (usize, *const c_void) {
        let parts = (items.len(), items.as_ptr().cast());
        self.vectors.push(Box::new(items));
        parts
    }
}

impl Raw {
    /// # Safety
    ///
    /// `self` comes from C's `from_r`, in a call that is still running.
    unsafe fn unpack(&self) -> Value<'_> {
        // SAFETY: `from_r` pairs each kind with data of that type, and gives every value a name.
        // A table's address is from `Arc::into_raw`, and R still holds that reference.
        unsafe {
            let text = |text: *const c_char| CStr::from_ptr(text).to_string_lossy().into_owned();
            match self.kind {
                NONE => Value::Null,
                LOGICALS => Value::Logicals(Cow::Borrowed(self.items())),
                INTEGERS => Value::Integers(Cow::Borrowed(self.items())),
                DOUBLES => Value::Doubles(Cow::Borrowed(self.items())),
                STRINGS => Value::Strings(self.items().iter().copied().map(text).collect()),
                BYTES => Value::Bytes(self.items()),
                LIST => {
                    let items = self.items::<Raw>().iter();
                    Value::List(items.map(|item| (text(item.name), item.unpack())).collect())
                }
                TABLE => {
                    let table = self.data.cast::<OpenTable>();
                    Arc::increment_strong_count(table);
                    Value::Table(Arc::from_raw(table))
                }
                _ => Value::Other,
            }
        }
    }

    /// # Safety
    ///
    /// Unless `length` is 0, `data` points to that many `T`s.
    unsafe fn items<T>(&self) -> &[T] {
        match self.length {
            0 => &[],
            // SAFETY: the caller vouches for it.
            length => unsafe { slice::from_raw_parts(self.data.cast(), length) },
        }
    }
}

/// Runs one call. A failure or a panic is raised as an R error, which C lets go on afterwards.
///
/// # Safety
///
/// Only bridge.c's `call_rust` calls it.
#[unsafe(no_mangle)]
unsafe extern "C" fn fixmat_rust_call(session: *mut c_void, function: *const c_char, args: &Raw) {
    let (has_result, redraws) = (false, false);
    let r = R {
        session,
        has_result,
    };
    let mut session = Session { r, redraws };
    let outcome = catch_unwind(AssertUnwindSafe(|| {
        // SAFETY: both are R's own, and last until this function returns.
        let (function, args) = unsafe { (CStr::from_ptr(function), args.unpack()) };

        crate::call(&function.to_string_lossy(), &args, &mut session)
    }));
    let outcome = outcome.unwrap_or_else(|panic| Err(Stop::panic(&*panic)));
    if let Err(stop) = outcome
        && let Err(panic) = catch_unwind(AssertUnwindSafe(|| session.raise(stop)))
    {
        session.raise(Stop::panic(&*panic));
    }
}

/// Drops R's reference to an open table.
///
/// # Safety
///
/// `table` was packed for R, and is released once.
#[unsafe(no_mangle)]
unsafe extern "C" fn fixmat_rust_release(table: *const OpenTable) {
    // SAFETY: it came from `Arc::into_raw`.
    let table = unsafe { Arc::from_raw(table) };
    match table.1 != std::process::id() {
        // After a fork, its threads and its locks are the parent's.
        true => std::mem::forget(table),
        false => drop(catch_unwind(AssertUnwindSafe(|| drop(table)))),
    }
}
