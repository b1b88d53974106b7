//! The invariant behind a `refines`, as a file.
//!
//! A certificate names states and nothing else of the models. It is not bound to them by a hash:
//! it is accepted for exactly those models for which it is a proof.

pub(crate) mod invariant;
pub(crate) mod subset_lookup;
pub(crate) mod verify;

use serde::{Deserialize, Serialize};

use crate::check::certificate::invariant::Invariant;
use crate::error::{Error, Result};
use crate::format::parse::source::Source;
use crate::lattice::State;
use crate::lattice::normal_form::StateSet;
use crate::model::composite::rules_of;
use crate::model::tau::reduction::to_unreduced;
use crate::model::{Model, conjoin, sides};

const FORMAT: &str = "aiabmc certificate";
const VERSION: u32 = 1;

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
enum Kind {
    Forward,
    Backward,
}

/// What every version of the file has.
#[derive(Deserialize)]
struct Header {
    format: String,
    version: u32,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
struct Contents {
    format: String,
    version: u32,
    kind: Kind,
    implementation: Vec<String>,
    specifications: Vec<Vec<String>>,
    /// Places in `implementation`, and in `specifications` laid end to end.
    pairs: Vec<(Vec<u32>, Vec<u32>)>,
}

/// Evidence for [`Verdict::Refines`](crate::Verdict::Refines) that is checked without any search.
#[derive(Clone, Debug)]
pub struct Certificate(Contents);

/// Why a certificate is no proof for some models.
#[derive(Clone, Debug, thiserror::Error)]
#[error("{0}")]
pub struct Rejection(String);

impl Certificate {
    pub(crate) fn new(
        implementation: &Model,
        specifications: &[Model],
        invariant: Invariant,
    ) -> Self {
        let names = |model: &Model| {
            let states = model.automaton.states();
            states.map(|state| model.names.get(state).into()).collect()
        };
        let places = |set: StateSet| set.into_iter().map(|state| state.index() as u32).collect();
        let (kind, pairs) = match invariant {
            Invariant::Forward(pairs) => (Kind::Forward, pairs),
            Invariant::Backward(pairs) => (Kind::Backward, pairs),
        };
        let rules = specifications.iter().flat_map(Model::rules);
        let pair_of_places = |(left, right)| (places(left), places(right));
        Self(Contents {
            format: FORMAT.into(),
            version: VERSION,
            kind,
            implementation: names(implementation),
            specifications: rules.map(names).collect(),
            pairs: pairs.into_iter().map(pair_of_places).collect(),
        })
    }

    /// Reads the contents of a file that [`Self::to_json`] wrote. Errors cite `name`.
    pub fn from_json(name: &str, contents: impl Into<Vec<u8>>) -> Result<Self> {
        let source = Source::decode(name.into(), contents.into())?;
        let malformed = |error: serde_json::Error| {
            let message = format!("this is no certificate: {error}");
            let (line, column) = (error.line().max(1), error.column().saturating_sub(1));
            source.error_at(
                line,
                column,
                message,
                "`aiabmc --certificate FILE` writes one",
            )
        };
        let Header { format, version } = serde_json::from_str(&source.text).map_err(malformed)?;
        if format != FORMAT || version != VERSION {
            return Err(Error::Usage(format!(
                "{name} is version {version} of `{format}`; this release reads version {VERSION} of `{FORMAT}`"
            )));
        }
        serde_json::from_str(&source.text)
            .map(Self)
            .map_err(malformed)
    }

    /// The certificate as a file.
    pub fn to_json(&self) -> String {
        // Strings, numbers and lists always serialize.
        serde_json::to_string(&self.0).unwrap_or_default() + "\n"
    }

    /// Checks that this proves that `implementation` refines all of `specifications`.
    pub fn verify(
        &self,
        implementation: &Model,
        specifications: &[Model],
    ) -> Result<Result<(), Rejection>> {
        self.verify_until(implementation, specifications, &|| false)
    }

    /// As [`Self::verify`], but it rejects what it has not checked by the time that it `must_stop`.
    pub(crate) fn verify_until(
        &self,
        implementation: &Model,
        specifications: &[Model],
        must_stop: &dyn Fn() -> bool,
    ) -> Result<Result<(), Rejection>> {
        let implementation = &*implementation.to_unreduced()?;
        let specifications = &to_unreduced(&rules_of(specifications))?;
        let (left, right) = sides(implementation, specifications)?;
        if let Some(rule) = specifications
            .iter()
            .find(|rule| !rule.has_exact_automaton())
        {
            return Ok(Err(Rejection(format!(
                "a certificate covers only the finite part of {}",
                rule.metadata.reference()
            ))));
        }
        let invariant = match self.bind(implementation, specifications) {
            Ok(invariant) => invariant,
            Err(reason) => return Ok(Err(Rejection(reason))),
        };
        let verdict = verify::verify(&left, &right, &invariant, must_stop);
        if verdict.is_err() && specifications.iter().any(Model::is_turn_based) {
            // Proofs by version 0.1.0 are about this form of the specifications, which has the same traces.
            let named: Vec<_> = specifications
                .iter()
                .map(|model| model.with_quiescent_alternatives().into_owned())
                .collect();
            if verify::verify(&left, &*conjoin(&named)?, &invariant, must_stop).is_ok() {
                return Ok(Ok(()));
            }
        }
        Ok(verdict.map_err(Rejection))
    }

    /// The invariant in terms of these models' states.
    fn bind(&self, implementation: &Model, specifications: &[Model]) -> Result<Invariant, String> {
        let contents = &self.0;
        let (listed, given) = (contents.specifications.len(), specifications.len());
        if listed < given {
            return Err(format!("it is about {listed} specifications, not {given}"));
        }
        let left_names = std::slice::from_ref(&contents.implementation);
        let lefts = Side::new(
            "implementation",
            left_names,
            std::slice::from_ref(implementation),
        );
        let rights = Side::new("specification", &contents.specifications, specifications);
        let mut pairs = Vec::with_capacity(contents.pairs.len());
        for (left, right) in &contents.pairs {
            pairs.push((lefts.states(left)?, rights.states(right)?));
        }
        Ok(match contents.kind {
            Kind::Forward => Invariant::Forward(pairs),
            Kind::Backward => Invariant::Backward(pairs),
        })
    }
}

/// The names that a certificate lists for one side, each with its state if the models have one.
struct Side<'a> {
    title: &'a str,
    listed: Vec<(&'a String, Option<State>)>,
}

impl<'a> Side<'a> {
    /// There is a list of `names` for each of `models`, whose states follow each other in order.
    fn new(title: &'a str, names: &'a [Vec<String>], models: &[Model]) -> Self {
        let (mut listed, mut offset) = (Vec::new(), 0);
        for (index, own_names) in names.iter().enumerate() {
            let model = models.get(index);
            let find = |name| Some(model?.names.find(name)?.shifted(offset));
            listed.extend(own_names.iter().map(|name| (name, find(name))));
            offset += model.map_or(0, Model::state_count);
        }
        Self { title, listed }
    }

    fn states(&self, places: &[u32]) -> Result<StateSet, String> {
        let side = self.title;
        let state = |&place: &u32| match self.listed.get(place as usize) {
            Some(&(_, Some(state))) => Ok(state),
            Some((name, None)) => Err(format!(
                "it speaks of a state `{name}` that the {side} does not have"
            )),
            None => Err(format!(
                "it refers to state {place} of the {side}, which it does not list"
            )),
        };
        let mut states = places.iter().map(state).collect::<Result<StateSet, _>>()?;
        states.sort_unstable();
        states.dedup();
        Ok(states)
    }
}
