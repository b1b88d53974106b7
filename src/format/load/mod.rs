//! Reads all files of a run, each with the parser of its format, and gives them one alphabet.

pub(crate) mod ambiguities;
pub(crate) mod detect_format;
pub(crate) mod file_reader;
pub(crate) mod first_pass;
pub(crate) mod folder;
pub(crate) mod label_directions;
pub(crate) mod loader;
pub(crate) mod model_builder;
pub(crate) mod reread_patterns;
pub(crate) mod respell;
