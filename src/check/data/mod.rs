//! The explicit search for models with data. It builds the product only as far as it goes.
//!
//! A state of the product is a packed state of the implementation, and one clause of the rules'
//! configuration: the implementation must obey every clause, so each can be followed alone.

pub(crate) mod clauses;
pub(crate) mod implementation;
pub(crate) mod labels;
pub(crate) mod lasso;
pub(crate) mod plain_implementation;
pub(crate) mod product;
pub(crate) mod reach;
pub(crate) mod request;
pub(crate) mod rest;
pub(crate) mod rules;
pub(crate) mod search;
pub(crate) mod system;
pub(crate) mod table;
pub(crate) mod worker;
