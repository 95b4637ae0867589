//! What the validators of several schema types share.

pub mod bounds;
pub mod class;
pub mod exact_digits;
pub mod handler;
pub mod older_uuid_errors;
pub mod pattern;
pub mod predicate;
pub mod private_attributes;
pub mod sequence;
pub mod snapshot;
