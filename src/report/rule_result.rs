//! What a document is given: a result for each rule, whichever command found it.

use crate::check::verdict::{CheckedRule, Verdict};
use crate::model::Model;
use crate::model::metadata::Metadata;
use crate::report::command_result::Status;
use crate::report::phrases;
use crate::report::phrases::NOT_CONCLUSIVE;
use crate::witness::explanation::Explanation;

/// One rule, as documents and lists show it.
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

/// All that a document shows.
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
    pub(crate) evidence: Vec<String>,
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

impl CheckedRule {
    /// Whether it is good news.
    pub fn status(&self) -> Status {
        match self.verdict {
            Verdict::Violation(_) => Status::Finding,
            Verdict::Unknown { .. } => Status::Unknown,
            _ => Status::good_if(self.is_conclusive()),
        }
    }
}

impl From<&CheckedRule> for RuleResult {
    fn from(checked: &CheckedRule) -> Self {
        let verdict = &checked.verdict;
        Self {
            notes: phrases::examination(&checked.examination),
            is_partly_idle: !checked.examination.idle_instances.is_empty()
                || !checked.examination.idle_premises.is_empty(),
            explanations: checked.explanations.clone(),
            ..Self::new(
                &checked.rule.metadata,
                checked.status(),
                phrases::word(verdict),
                phrases::meaning(verdict, &checked.detail),
            )
        }
    }
}
