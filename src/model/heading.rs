//! Where a model and its parts come from, and what they are called.

/// What a file says about itself.
#[derive(Clone, Debug, Default)]
pub(crate) struct Heading {
    pub(crate) name: Option<String>,
    pub(crate) description: Option<String>,
    pub(crate) source: String,
    /// The same for every path to one file.
    pub(crate) identity: std::path::PathBuf,
}

impl Heading {
    /// For something that is known only by the name of its file.
    pub(crate) fn of_source(source: impl Into<String>) -> Self {
        Self {
            source: source.into(),
            ..Self::default()
        }
    }

    /// How a sentence refers to it.
    pub(crate) fn reference(&self) -> String {
        self.source.clone()
    }

    /// The name, or else the file's name without folder and extension.
    pub(crate) fn title(&self) -> &str {
        let stem = || std::path::Path::new(&self.source).file_stem()?.to_str();
        self.name.as_deref().or_else(stem).unwrap_or(&self.source)
    }
}

/// A file that a model imports or was joined from, with the states that it brought.
#[derive(Clone, Debug)]
pub(crate) struct Part {
    pub(crate) heading: Heading,
    pub(crate) states: std::ops::Range<usize>,
}

impl Part {
    pub(super) fn shifted(&self, offset: usize) -> Self {
        Self {
            heading: self.heading.clone(),
            states: self.states.start + offset..self.states.end + offset,
        }
    }
}
