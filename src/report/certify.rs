//! The result of `aiabmc certify`.

use serde_json::{Value, json};

use crate::check::certificate::Rejection;
use crate::report::command_result::{CommandResult, Status, serialize_as_json};
use crate::report::phrases::NOT_CONCLUSIVE;
use crate::report::text::Text;

/// Whether a certificate proves a refinement.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Certification {
    /// Why it does not, if so.
    pub rejection: Option<Rejection>,
    /// Why a valid certificate is not conclusive, if so.
    pub doubt: Option<String>,
    pub(crate) file: String,
    /// What it is to prove, in words.
    pub(crate) claim: String,
}

impl Certification {
    fn word(&self) -> &'static str {
        if self.rejection.is_some() {
            "rejected"
        } else {
            "valid"
        }
    }
}

serialize_as_json!(Certification);

impl CommandResult for Certification {
    fn status(&self) -> Status {
        match self.rejection {
            Some(_) => Status::Finding,
            None => Status::good_if(self.doubt.is_none()),
        }
    }

    fn to_json(&self) -> Value {
        let reason = self.rejection.as_ref().map(Rejection::to_string);
        json!({"verdict": self.word(), "conclusive": self.status().is_conclusive(), "reason": reason})
    }

    fn to_text(&self) -> Text {
        let Self { file, claim, .. } = self;
        let mut text = Text::default();
        if let Some(doubt) = &self.doubt {
            text.verdict(NOT_CONCLUSIVE, format!(": {doubt}"));
        }
        let sentence = match &self.rejection {
            Some(reason) => format!(": {file} does not prove that {claim}: {reason}"),
            None => format!(": {file} proves that {claim}"),
        };
        text.verdict(self.word(), sentence);
        text
    }
}
