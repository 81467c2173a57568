//! The functions that the WebAssembly module exports to `page/worker.js`.
//!
//! Requests and responses pass through one shared buffer. Each consists of JSON, followed by optional binary
//! data.
#![expect(unsafe_code, reason = "no_mangle")]

use std::{cell::RefCell, mem};

use anyhow::{Context, Result};
use serde_json::json;

use super::{messages::Response, remedies, session::Session};
use crate::engine::{
    diagnostic::{Diagnostic, Diagnostics},
    image::limits,
};

thread_local! {
    static SESSION: RefCell<Option<Session>> = const { RefCell::new(None) };
    /// The worker writes a request into this buffer, and later reads the response from it.
    static BUFFER: RefCell<Vec<u8>> = const { RefCell::new(Vec::new()) };
}

// SAFETY: Each `no_mangle` below is safe, because no other symbol has a name that starts with `offcharge_`.

/// Allocates the buffer for a request of `length` bytes. Returns false if there is not enough memory.
#[unsafe(no_mangle)]
extern "C" fn offcharge_allocate_buffer(length: usize) -> bool {
    BUFFER.set(limits::try_vec(length, 0).unwrap_or_default());
    offcharge_buffer_length() == length
}

#[unsafe(no_mangle)]
extern "C" fn offcharge_buffer_address() -> *mut u8 {
    BUFFER.with_borrow_mut(|buffer| buffer.as_mut_ptr())
}

#[unsafe(no_mangle)]
extern "C" fn offcharge_buffer_length() -> usize {
    BUFFER.with_borrow(Vec::len)
}

/// Handles the request in the buffer, and replaces it with the response. `json_length` is the length of the
/// request's JSON. Returns the length of the response's JSON.
#[unsafe(no_mangle)]
extern "C" fn offcharge_handle_request(json_length: usize) -> usize {
    let request = BUFFER.with_borrow_mut(mem::take);
    let Response { json, bytes } = match handle_request(&request, json_length) {
        Ok(response) => response,
        Err(error) => json!({ "error": remedies::for_page(&error_text(&error)) }).into(),
    };
    let json = json.to_string();
    BUFFER.set([json.as_bytes(), &bytes].concat());
    json.len()
}

/// The page has no room for the source line and the layout that the commands print.
fn error_text(error: &anyhow::Error) -> String {
    if let Some(diagnostic) = error.downcast_ref::<Diagnostic>() {
        return diagnostic.one_line();
    }
    match error.downcast_ref::<Diagnostics>() {
        Some(diagnostics) => {
            Vec::from_iter(diagnostics.0.iter().map(Diagnostic::one_line)).join(". ")
        }
        None => format!("{error:#}"),
    }
}

fn handle_request(request: &[u8], json_length: usize) -> Result<Response> {
    let (json, bytes) =
        request.split_at_checked(json_length).context("the page's request is truncated")?;
    let envelope = serde_json::from_slice(json)?;
    SESSION.with_borrow_mut(|session| match session {
        Some(session) => session.handle(envelope, bytes),
        None => session.insert(Session::new()?).handle(envelope, bytes),
    })
}
