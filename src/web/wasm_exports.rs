//! The functions that `page/worker.js` calls. A message, either way, is JSON and then some bytes.
#![expect(unsafe_code, reason = "no_mangle")]

use std::{cell::RefCell, mem};

use anyhow::{Context, Result};
use serde_json::json;

use super::{messages::Response, session::Session};
use crate::engine::image::limits;

thread_local! {
    static DESK: RefCell<Option<Session>> = const { RefCell::new(None) };
    /// The request, and then its answer.
    static MAILBOX: RefCell<Vec<u8>> = const { RefCell::new(Vec::new()) };
}

// SAFETY, for each `no_mangle`: no other symbol has a name that starts with `offcharge_`.

/// Makes room for a request. Returns whether there is the memory.
#[unsafe(no_mangle)]
extern "C" fn offcharge_reserve(length: usize) -> bool {
    MAILBOX.set(limits::try_vec(length, 0).unwrap_or_default());
    offcharge_length() == length
}

#[unsafe(no_mangle)]
extern "C" fn offcharge_address() -> *mut u8 {
    MAILBOX.with_borrow_mut(|mailbox| mailbox.as_mut_ptr())
}

#[unsafe(no_mangle)]
extern "C" fn offcharge_length() -> usize {
    MAILBOX.with_borrow(Vec::len)
}

/// Puts the answer in the request's place. Takes and returns the length of the JSON.
#[unsafe(no_mangle)]
extern "C" fn offcharge_answer(json_length: usize) -> usize {
    let request = MAILBOX.with_borrow_mut(mem::take);
    let refusal = |error| Response::from(json!({ "refusal": format!("{error:#}") }));
    let Response { json, bytes } = answer(&request, json_length).unwrap_or_else(refusal);
    let json = json.to_string();
    MAILBOX.set([json.as_bytes(), &bytes].concat());
    json.len()
}

fn answer(request: &[u8], json_length: usize) -> Result<Response> {
    let (json, bytes) =
        request.split_at_checked(json_length).context("the request is cut short")?;
    let letter = serde_json::from_slice(json)?;
    DESK.with_borrow_mut(|desk| match desk {
        Some(desk) => desk.answer(letter, bytes),
        None => desk.insert(Session::new()?).answer(letter, bytes),
    })
}
