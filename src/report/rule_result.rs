//! What a document is given: a result for each rule, whichever command found it.

use crate::analyse::finding::Finding;
use crate::check::options::Verdict;
use crate::model::Model;
use crate::model::metadata::Metadata;
use crate::report::phrases;
use crate::report::phrases::NOT_CONCLUSIVE;
use crate::witness::explanation::Explanation;

/// How a rule stands, most urgent first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Status {
    Broken,
    Unknown,
    /// No fault was found, but none was really looked for.
    Inconclusive,
    Holds,
}

pub(crate) struct RuleResult {
    pub(crate) metadata: Metadata,
    pub(crate) status: Status,
    /// The verdict, as the JSON has it.
    pub(crate) word: &'static str,
    pub(crate) message: String,
    pub(crate) notes: Vec<String>,
    /// Whether some of its instances or premises were not put to the test.
    pub(crate) is_partly_idle: bool,
    pub(crate) explanations: Vec<Explanation>,
}

pub(crate) struct Results {
    /// The implementation or the system.
    pub(crate) subject: Metadata,
    /// Those that the terminal shows.
    pub(crate) warnings: Vec<String>,
    pub(crate) rules: Vec<RuleResult>,
    /// The model that the verdicts rest on, if the run made it.
    pub(crate) learned: Option<LearnedModel>,
}

pub(crate) struct LearnedModel {
    pub(crate) model: Model,
    /// What it cost, and how far it can be trusted.
    pub(crate) standing: Vec<String>,
}

impl RuleResult {
    /// A result without notes or explanations.
    pub(crate) fn new(
        metadata: &Metadata,
        status: Status,
        word: &'static str,
        message: String,
    ) -> Self {
        Self {
            metadata: metadata.clone(),
            status,
            word,
            message,
            notes: Vec::new(),
            is_partly_idle: false,
            explanations: Vec::new(),
        }
    }

    /// For a rule that no verdict was reached on.
    pub(crate) fn unknown(metadata: &Metadata, reason: &str) -> Self {
        Self::new(metadata, Status::Unknown, "unknown", reason.into())
    }

    /// The verdict for people.
    pub(crate) fn shown_word(&self) -> &'static str {
        if self.status == Status::Inconclusive {
            NOT_CONCLUSIVE
        } else {
            self.word
        }
    }
}

impl From<&Finding> for RuleResult {
    fn from(finding: &Finding) -> Self {
        let verdict = &finding.report.verdict;
        let status = match verdict {
            Verdict::Violation(_) => Status::Broken,
            Verdict::Unknown { .. } => Status::Unknown,
            _ if finding.is_conclusive() => Status::Holds,
            _ => Status::Inconclusive,
        };
        Self {
            notes: phrases::examination(&finding.examination),
            is_partly_idle: !finding.examination.idle_instances.is_empty()
                || !finding.examination.idle_premises.is_empty(),
            explanations: finding.explanations.clone(),
            ..Self::new(
                &finding.rule.metadata,
                status,
                phrases::word(verdict),
                phrases::meaning(verdict),
            )
        }
    }
}
