//! One rule to parsed models: a formula or an automaton, for each of its instances.

use std::collections::BTreeSet;

use crate::error::Result;
use crate::format::parse::parsed_file::{Content, ParsedFile};
use crate::format::yaml::import::Import;
use crate::format::yaml::name_resolution::RuleScope;
use crate::format::yaml::parameters::{Parameters, choices};
use crate::format::yaml::sections::Sections;
use crate::format::yaml::states::read_states;
use crate::format::yaml::tree::Node;
use crate::logic::compile::compile;
use crate::logic::syntax::ambiguity::note_ambiguities;
use crate::logic::syntax::parser;
use crate::model::alphabet::LabelName;
use crate::model::metadata::Metadata;
use crate::model::parsed::ParsedModel;
use crate::model::projection::Projection;

pub(super) struct RuleReader<'a> {
    /// It has no values for the parameters.
    scope: RuleScope<'a>,
    imports: &'a [Import],
    /// The declared labels that have a parameter in them.
    templates: Vec<&'a LabelName>,
}

impl<'a> RuleReader<'a> {
    pub(super) fn new(scope: RuleScope<'a>, imports: &'a [Import]) -> Self {
        let is_template = |label: &&LabelName| scope.parameters.fill(&label.text).is_err();
        let labels = scope.declared.labels.iter();
        Self {
            scope,
            imports,
            templates: labels.filter(is_template).collect(),
        }
    }

    /// A parsed model without states, which has the labels that the file declares or imports.
    pub(super) fn declarations(&self, metadata: Metadata) -> ParsedModel {
        let mut parsed = ParsedModel::with_metadata(metadata);
        let parameters = self.scope.parameters;
        declare(&mut parsed, &self.scope.declared.labels, parameters);
        let files = self.imports.iter().map(|import| &import.file);
        let declaring = files.filter(|file| matches!(file.content, Content::Declarations));
        for label in declaring.flat_map(|file| file.parsed.labels()) {
            if parameters.fill(&label.name).is_ok() {
                parsed.key_of(label.clone());
            }
        }
        parsed
    }

    /// The rule, or the conjunction of its instances if it has parameters.
    pub(super) fn read(&self, rule: &Sections<'_>, mut metadata: Metadata) -> Result<ParsedFile> {
        let help = "a rule is a formula or an automaton; make two rules of it";
        rule.exclude("formula", &["initial", "states"], help)?;
        metadata.severity = rule.text("severity")?;
        // A catalogue has the declarations itself, so that each rule names only what it uses.
        let mut own = if metadata.is_in_catalogue {
            ParsedModel::with_metadata(metadata)
        } else {
            self.declarations(metadata)
        };
        if rule.get("for").is_none() {
            self.fill(rule, self.scope.parameters, &mut own)?;
            return Ok(own.into());
        }
        let mut members = Vec::new();
        for parameters in choices(rule, self.scope.parameters)? {
            let mut metadata = own.metadata.clone();
            metadata.instance = parameters.instance();
            let values = metadata.instance.as_deref().unwrap_or("");
            metadata.identity.push(format!("for {values}"));
            let mut parsed = ParsedModel::with_metadata(metadata);
            declare(&mut own, self.templates.iter().copied(), &parameters);
            self.fill(rule, &parameters, &mut parsed)?;
            members.push(ParsedFile::from(parsed));
        }
        if let [first, .., last] = &members[..]
            && say_the_same(&first.parsed, &last.parsed)
        {
            own.warnings.push(format!(
                "{}: its instances do not differ; a parameter is used as in \"{{c}}.MAIL?\"",
                own.metadata.reference()
            ));
        }
        Ok(ParsedFile::instances(own, members))
    }

    /// Gives `parsed` the states of one instance.
    fn fill(
        &self,
        rule: &Sections<'_>,
        values: &Parameters,
        parsed: &mut ParsedModel,
    ) -> Result<()> {
        let scope = RuleScope {
            parameters: values,
            ..self.scope
        };
        let projection = projection(rule, scope)?;
        declare(parsed, projection.listed(), &Parameters::default());
        parsed.turn_based = rule.flag("turn_based")?;
        if let Some(formula) = rule.get("formula") {
            read_formula(scope, formula, &projection, parsed)?;
        } else if let Some(initial) = rule.get("initial") {
            read_states(scope, rule, initial, self.imports, parsed)?;
            if !projection.sees_everything() {
                parsed.project(projection);
            }
        } else {
            let message = "the key `initial` is missing";
            let help = "write `initial` and `states`, or a `formula`";
            return Err(rule.tree.error(rule.node, message, help));
        }
        parsed.metadata.spelling = scope.take_spelling();
        Ok(())
    }
}

/// Gives `parsed` the automaton of the formula at `node`.
fn read_formula(
    scope: RuleScope<'_>,
    node: Node,
    projection: &Projection,
    parsed: &mut ParsedModel,
) -> Result<()> {
    let tree = scope.tree;
    let outcome = parser::parse(tree.text(node, "a formula")?, projection.clone(), &scope);
    let read = outcome.map_err(|error| tree.error_within(node, error))?;
    note_ambiguities(parsed, &tree.cite(node), read.ambiguities);
    let named = read.formula.named_labels();
    if let Some(hidden) = named.into_iter().find(|label| !projection.sees(label)) {
        let (rule, hidden) = (parsed.metadata.reference(), hidden.spell());
        let warning = format!("{rule} names {hidden}, which `ignore` or `only` hides from it");
        parsed.warnings.push(warning);
    }
    compile(read.formula, parsed)
}

/// Adds those of `labels` to `parsed` whose parameters all have a value.
fn declare<'a>(
    parsed: &mut ParsedModel,
    labels: impl IntoIterator<Item = &'a LabelName>,
    parameters: &Parameters,
) {
    for label in labels {
        if let Ok(name) = parameters.fill(&label.text) {
            parsed.key(label.direction, &name);
        }
    }
}

/// What the keys `ignore` and `only` let the rule see.
fn projection(rule: &Sections<'_>, scope: RuleScope<'_>) -> Result<Projection> {
    let labels = |node: Node| -> Result<BTreeSet<LabelName>> {
        let group = match scope.tree.non_null(node) {
            Some(name) => scope.declared.members(node, name)?,
            None => scope.declared.group(node)?,
        };
        Ok(scope.labels(node, &group)?.into_iter().collect())
    };
    let ignored = rule.get("ignore").map(labels).transpose()?;
    Ok(Projection {
        ignored: ignored.unwrap_or_default(),
        only: rule.get("only").map(labels).transpose()?,
    })
}

/// Whether two instances have the same labels, and equally many states.
fn say_the_same(one: &ParsedModel, other: &ParsedModel) -> bool {
    one.labels() == other.labels() && one.names.len() == other.names.len()
}
