//! Gives the labels of a parsed model other spellings.

use std::collections::BTreeSet;
use std::sync::Arc;

use crate::model::alphabet::{Direction, LabelName};
use crate::model::formula::{Atom, Connective, Formula};
use crate::model::parsed::ParsedModel;
use crate::model::projection::Projection;

/// The new spelling of a label, if it has one.
pub(crate) type Respelling<'a> = &'a dyn Fn(Option<Direction>, &str) -> Option<String>;

impl ParsedModel {
    pub(crate) fn respell(&mut self, respelling: Respelling<'_>) {
        if !self.rename_labels(respelling) {
            return;
        }
        for projected in &mut self.projected_states {
            projected.projection = projection(&projected.projection, respelling);
        }
        if let Some(compiled) = &mut self.metadata.formula {
            let compiled = Arc::make_mut(compiled);
            compiled.formula = formula(&compiled.formula, respelling);
        }
        let spelling = &mut self.metadata.spelling;
        for label in spelling.declared.iter_mut().chain(&mut spelling.undeclared) {
            *label = respelled(label, respelling);
        }
    }
}

fn respelled(label: &LabelName, respelling: Respelling<'_>) -> LabelName {
    let text = respelling(Some(label.direction), &label.text);
    text.map_or_else(|| label.clone(), |text| LabelName { text, ..*label })
}

fn labels(labels: &BTreeSet<LabelName>, respelling: Respelling<'_>) -> BTreeSet<LabelName> {
    labels
        .iter()
        .map(|label| respelled(label, respelling))
        .collect()
}

fn projection(old: &Projection, respelling: Respelling<'_>) -> Projection {
    Projection {
        ignored: labels(&old.ignored, respelling),
        only: old.only.as_ref().map(|only| labels(only, respelling)),
    }
}

fn formula(old: &Formula, respelling: Respelling<'_>) -> Formula {
    let mut new = Formula::default();
    new.text.clone_from(&old.text);
    new.projection = projection(&old.projection, respelling);
    for node in old.nodes() {
        let connective = match &node.connective {
            Connective::Atom(Atom::Labels(own)) => {
                Connective::Atom(Atom::Labels(labels(own, respelling)))
            }
            other => other.clone(),
        };
        new.push(connective, node.phrase.clone());
    }
    new
}
