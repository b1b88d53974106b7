//! The variables, parameters and gates of a model.

use indexmap::IndexMap;

use crate::data::expression::Slot;
use crate::data::signature::{Role, Signature, SignatureId};
use crate::data::types::{Kind, Scalar, Texts, Type, Value};
use crate::data::typing::scope::did_you_mean;
use crate::data::variables::{MOST_SLOTS, Variables};
use crate::error::Result;
use crate::format::lattest::json::{Json, Object};
use crate::format::parse::options::ReadOptions;
use crate::format::parse::source::shown;
use crate::model::alphabet::DELTA;
use crate::model::names::composed;

/// The most parameters of one gate.
const MOST_PARAMETERS: usize = 100;

/// A label. Several identifiers may stand for one.
pub(super) struct Gate {
    pub(super) signature: Signature,
    /// The names of its parameters, in order.
    pub(super) parameters: Vec<String>,
    /// Whether another file of the run has given bounds to its integers.
    pub(super) is_narrowed: bool,
}

/// All that expressions and switches refer to.
pub(super) struct Declarations {
    pub(super) variables: Variables,
    /// It holds the location. Its type is set once the locations are counted.
    pub(super) location: Slot,
    pub(super) slots: IndexMap<String, Slot>,
    pub(super) parameters: IndexMap<String, Scalar>,
    /// By the name and the role of their signatures.
    pub(super) gates: IndexMap<(String, Role), Gate>,
    pub(super) gate_identifiers: IndexMap<String, SignatureId>,
}

impl Declarations {
    /// Reads those of `model`, which is the file `file`.
    pub(super) fn read(model: &Object<'_>, file: &str, options: &ReadOptions) -> Result<Self> {
        let mut variables = Variables::default();
        let location = variables.add_slot(Scalar::range(0, 0));
        let mut declarations = Self {
            variables,
            location,
            slots: IndexMap::new(),
            parameters: IndexMap::new(),
            gates: IndexMap::new(),
            gate_identifiers: IndexMap::new(),
        };
        declarations.add_variables(model, &options.texts)?;
        declarations.add_parameters(model)?;
        for (key, role) in [("inputGates", Role::INPUT), ("outputGates", Role::OUTPUT)] {
            for (identifier, json) in model.section(key)? {
                let mut gate = declarations.read_gate(&identifier, json, role, file)?;
                gate.narrow(
                    options
                        .label_types
                        .as_ref()
                        .map_or(&[], |typed| &typed.signatures),
                );
                declarations.add_gate(identifier, gate, json)?;
            }
        }
        Ok(declarations)
    }

    /// Adds the location variables, with their initial values.
    fn add_variables(&mut self, model: &Object<'_>, texts: &Texts) -> Result<()> {
        let initial = model.optional_section("initialValuation")?;
        for (name, json) in model.section("locationVariables")? {
            if self.slots.len() == MOST_SLOTS {
                let message = format!("there are more variables than the limit of {MOST_SLOTS}");
                return Err(json.error(message, "split the model into several files"));
            }
            let scalar = read_type(json)?;
            // Zero is also `false` and the empty string.
            let start = match initial.get(&name) {
                Some(&value) => initial_value(value, &scalar.kind, texts)?,
                None => 0,
            };
            let variable = self
                .variables
                .add(name.clone(), Type::Scalar(scalar), &[start]);
            self.slots.insert(name, variable.first);
        }
        let is_unknown = |(name, _): &(&String, _)| !self.slots.contains_key(*name);
        let Some((name, json)) = initial.iter().find(is_unknown) else {
            return Ok(());
        };
        let near = did_you_mean(name, self.slots.keys());
        let message = format!("{} is no location variable{near}", shown(name));
        Err(json.error(
            message,
            "declare it under `locationVariables`, or remove its value",
        ))
    }

    /// Adds the parameters that gates can have.
    fn add_parameters(&mut self, model: &Object<'_>) -> Result<()> {
        for (name, json) in model.section("parameters")? {
            if self.slots.contains_key(&name) {
                let message = format!("{} is both a variable and a parameter", shown(&name));
                return Err(json.error(message, "rename one of the two"));
            }
            self.parameters.insert(name, read_type(json)?);
        }
        Ok(())
    }

    /// The gate at `json`. Its label is its short name, or else its `identifier`.
    fn read_gate(&self, identifier: &str, json: Json<'_>, role: Role, file: &str) -> Result<Gate> {
        let gate = json.object("a gate")?;
        gate.ensure_no_slip(&["shortname"])?;
        let name = match gate.optional("shortname") {
            Some(name) => name.string("a short name")?,
            None => identifier.to_owned(),
        };
        if name.is_empty() || name == DELTA || name.contains(['(', '{']) {
            let message = format!("{} cannot be the name of a label", shown(&name));
            let help = "give the gate a `shortname` without brackets; `delta` is silence";
            return Err(json.error(message, help));
        }
        let parameters = self.gate_parameters(gate.required("parameters")?)?;
        let types = parameters.iter().map(|name| self.parameters[name].clone());
        let mut signature = Signature::new(&name, role, types.collect(), file);
        let is_integer = |own: &Scalar| own.kind == Kind::Integer;
        signature.is_unbounded = signature.parameters.iter().any(is_integer);
        Ok(Gate {
            signature,
            parameters,
            is_narrowed: false,
        })
    }

    /// The names in the list at `json`, which are different parameters.
    fn gate_parameters(&self, json: Json<'_>) -> Result<Vec<String>> {
        let mut names = Vec::new();
        for item in json.list("the parameters of a gate")? {
            let name = item.string("a parameter")?;
            if !self.parameters.contains_key(&name) {
                let near = did_you_mean(&name, self.parameters.keys());
                let message = format!("{} is no parameter{near}", shown(&name));
                return Err(item.error(message, "declare it under `parameters`"));
            }
            if names.contains(&name) {
                let message = format!("this gate has the parameter {} twice", shown(&name));
                return Err(item.error(message, "use two parameters, and compare them in a guard"));
            }
            if names.len() == MOST_PARAMETERS {
                let message =
                    format!("this gate has more parameters than the limit of {MOST_PARAMETERS}");
                return Err(item.error(message, "send them through several gates"));
            }
            names.push(name);
        }
        Ok(names)
    }

    /// Adds `gate`, which stands at `json`, unless another identifier has the same one.
    fn add_gate(&mut self, identifier: String, gate: Gate, json: Json<'_>) -> Result<()> {
        if self.gate_identifiers.contains_key(&identifier) {
            let message = format!("{} is both an input and an output gate", shown(&identifier));
            return Err(json.error(message, "rename one; the two may share a `shortname`"));
        }
        let label = (gate.signature.name.clone(), gate.signature.role);
        let known = self.gates.get(&label);
        if known.is_some_and(|known| known.parameters != gate.parameters) {
            let message = format!(
                "two gates are called {}, with different parameters",
                shown(&label.0)
            );
            return Err(json.error(message, "give each a `shortname` of its own"));
        }
        let (place, _) = self.gates.insert_full(label, gate);
        self.gate_identifiers.insert(identifier, SignatureId(place));
        Ok(())
    }
}

impl Gate {
    /// Takes over the types that its label has among the `declared` ones.
    fn narrow(&mut self, declared: &[Signature]) {
        let own = &mut self.signature;
        let has_bounds = |theirs: &&Signature| {
            let is_same_label = theirs.name == own.name && theirs.role == own.role;
            is_same_label && !theirs.is_unbounded && theirs.agrees_with(own)
        };
        if let Some(theirs) = declared.iter().find(has_bounds) {
            self.is_narrowed = own.is_unbounded;
            own.parameters.clone_from(&theirs.parameters);
            own.is_unbounded = false;
        }
    }
}

/// The type in a declaration like `{"type": "integer"}`.
fn read_type(declaration: Json<'_>) -> Result<Scalar> {
    let json = declaration.object("a declaration")?.required("type")?;
    match json.string("a type")?.as_str() {
        "integer" | "int" => Ok(Scalar {
            name: Some("integer".into()),
            ..Scalar::range(i64::MIN.into(), i64::MAX.into())
        }),
        "boolean" | "bool" => Ok(Scalar::boolean()),
        "string" => Ok(Scalar::text()),
        other => {
            let message = format!("the type {} is not read", shown(other));
            Err(json.error(message, "the types are integer, bool and string"))
        }
    }
}

/// The value at `json`, which must be of this `kind`.
fn initial_value(json: Json<'_>, kind: &Kind, texts: &Texts) -> Result<Value> {
    let value = match kind {
        Kind::Integer if json.is_number() => Some(json.integer()?),
        Kind::Bool => json.as_bool().map(Value::from),
        Kind::Text => json.as_string().map(|text| texts.number(&composed(&text))),
        _ => None,
    };
    let help = "write a constant of the variable's type";
    value.ok_or_else(|| json.error(format!("this initial value must be {kind}"), help))
}
