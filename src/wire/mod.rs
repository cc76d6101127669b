//! The messages as files: their layout, their hashes, and their words for whoever approves them. See docs/messages.md.

pub mod compat;
mod document;
mod envelope;
mod explain;
mod identity;
mod layout;
mod remarks;

pub use document::{Fault, MAX_MESSAGE_BYTES, open_document, short_hash, write_document};
pub use envelope::{Body, Message, MessageKind, Request};
pub use layout::is_zero;
