//! One rule to parsed models: a formula or an automaton, for each of its instances.

use std::collections::BTreeSet;

use crate::error::Result;
use crate::format::parse::label_groups::Parameters;
use crate::format::parse::parsed_model::{Content, Document};
use crate::format::yaml::declarations::Context;
use crate::format::yaml::import::Import;
use crate::format::yaml::parameters;
use crate::format::yaml::sections::Sections;
use crate::format::yaml::states::read_states;
use crate::format::yaml::tree::Node;
use crate::logic::compile::compile;
use crate::logic::syntax::ambiguity::note_ambiguities;
use crate::logic::syntax::parser::{self, ParsedFormula};
use crate::model::CompositionKind;
use crate::model::alphabet::LabelName;
use crate::model::metadata::Metadata;
use crate::model::parsed::ParsedModel;
use crate::model::projection::Projection;

pub(super) struct RuleReader<'a> {
    /// It has no values for the parameters.
    context: Context<'a>,
    imports: &'a [Import],
    /// The declared labels that have a parameter in them.
    templates: Vec<&'a LabelName>,
}

impl<'a> RuleReader<'a> {
    pub(super) fn new(context: Context<'a>, imports: &'a [Import]) -> Self {
        let is_template = |label: &&LabelName| context.parameters.fill(&label.text).is_err();
        Self {
            context,
            imports,
            templates: context
                .vocabulary
                .labels
                .iter()
                .filter(is_template)
                .collect(),
        }
    }

    /// A parsed model without states, which has the labels that the file declares or imports.
    pub(super) fn declarations(&self, metadata: Metadata) -> ParsedModel {
        let mut parsed = ParsedModel::with_metadata(metadata);
        declare(
            &mut parsed,
            &self.context.vocabulary.labels,
            self.context.parameters,
        );
        for import in self
            .imports
            .iter()
            .filter(|import| matches!(import.document.content, Content::Vocabulary))
        {
            for label in import
                .document
                .parsed
                .labels()
                .iter()
                .filter(|label| self.context.parameters.fill(&label.name).is_ok())
            {
                parsed.key_of(label.clone());
            }
        }
        parsed
    }

    pub(super) fn read(&self, rule: &Sections<'_>, mut metadata: Metadata) -> Result<Document> {
        rule.exclude(
            "formula",
            &["initial", "states"],
            "a rule is a formula or an automaton; make two rules of it",
        )?;
        metadata.severity = rule.text("severity")?;
        // A catalogue has the declarations itself, so that each rule names only what it uses.
        let mut own = if metadata.is_in_catalogue {
            ParsedModel::with_metadata(metadata)
        } else {
            self.declarations(metadata)
        };
        if rule.get("for").is_none() {
            self.fill(rule, self.context, &mut own)?;
            return Ok(own.into());
        }
        let mut members = Vec::new();
        for parameters in parameters::choices(self.context.tree, rule, self.context.parameters)? {
            let instance = parameters.instance();
            let identity = own
                .metadata
                .identity
                .join(format!("for {}", instance.as_deref().unwrap_or("")));
            let mut parsed = ParsedModel::with_metadata(Metadata {
                instance,
                identity,
                ..own.metadata.clone()
            });
            declare(&mut own, self.templates.iter().copied(), &parameters);
            self.fill(
                rule,
                Context {
                    parameters: &parameters,
                    ..self.context
                },
                &mut parsed,
            )?;
            members.push(Document::from(parsed));
        }
        if let [first, .., last] = &members[..]
            && say_the_same(&first.parsed, &last.parsed)
        {
            own.warnings.push(format!(
                "{}: its instances do not differ; a parameter is used as in \"{{c}}.MAIL?\"",
                own.metadata.reference()
            ));
        }
        Ok(Document::joining(CompositionKind::Instances, own, members))
    }

    /// Gives `parsed` the states of one instance.
    fn fill(
        &self,
        rule: &Sections<'_>,
        context: Context<'_>,
        parsed: &mut ParsedModel,
    ) -> Result<()> {
        let tree = context.tree;
        let projection = projection(rule, context)?;
        declare(parsed, projection.listed(), &Parameters::default());
        parsed.turn_based = rule.flag("turn_based")?;
        match (rule.get("formula"), rule.get("initial")) {
            (Some(node), _) => {
                let outcome =
                    parser::parse(tree.text(node, "a formula")?, projection.clone(), &context);
                let ParsedFormula {
                    formula,
                    ambiguities,
                } = outcome.map_err(|complaint| tree.complain(node, complaint))?;
                let place = format!("{}:{}", tree.source.name, tree.place(node).line);
                note_ambiguities(parsed, &place, ambiguities);
                if let Some(hidden) = formula
                    .named_labels()
                    .into_iter()
                    .find(|label| !projection.sees(label))
                {
                    parsed.warnings.push(format!(
                        "{} names {}, which `ignore` or `only` hides from it",
                        parsed.metadata.reference(),
                        hidden.spell()
                    ));
                }
                compile(formula, parsed)?;
            }
            (None, Some(initial)) => {
                read_states(context, rule, initial, self.imports, parsed)?;
                if !projection.sees_everything() {
                    parsed.project(projection);
                }
            }
            (None, None) => {
                let help = "write `initial` and `states`, or a `formula`";
                return Err(tree.error(rule.node, "the key `initial` is missing", help));
            }
        }
        parsed.metadata.spelling = context.take_spelling();
        Ok(())
    }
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

fn projection(rule: &Sections<'_>, context: Context<'_>) -> Result<Projection> {
    let labels = |node: Node| -> Result<BTreeSet<LabelName>> {
        let group = match context
            .tree
            .scalar(node)
            .filter(|_| !context.tree.is_null(node))
        {
            Some(name) => context.vocabulary.members(node, name)?,
            None => context.vocabulary.group(node)?,
        };
        Ok(context.labels(node, &group)?.into_iter().collect())
    };
    let ignored = rule
        .get("ignore")
        .map(labels)
        .transpose()?
        .unwrap_or_default();
    Ok(Projection {
        ignored,
        only: rule.get("only").map(labels).transpose()?,
    })
}

/// Whether two instances have the same labels, and equally many states.
fn say_the_same(one: &ParsedModel, other: &ParsedModel) -> bool {
    one.labels() == other.labels() && one.names.len() == other.names.len()
}
