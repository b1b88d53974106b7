//! One rule to parsed models: a formula or an automaton, for each of its instances.

use std::collections::BTreeSet;
use std::sync::Arc;

use crate::data::expand::declare_labels;
use crate::data::form::Form;
use crate::error::Result;
use crate::format::parse::parsed_file::{Content, ParsedFile, Symbolic, UsedImport};
use crate::format::yaml::data::automaton::read_automaton;
use crate::format::yaml::data::parameters::typed_choices;
use crate::format::yaml::data::processes::System;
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
    file: &'a Sections<'a>,
    imports: &'a [Import],
    /// The declared labels that have a parameter in them.
    templates: Vec<&'a LabelName>,
}

impl<'a> RuleReader<'a> {
    pub(super) fn new(scope: RuleScope<'a>, file: &'a Sections<'a>, imports: &'a [Import]) -> Self {
        let is_template = |label: &&LabelName| scope.parameters.fill(&label.text).is_err();
        let labels = scope.declared.labels.iter();
        Self {
            scope,
            file,
            imports,
            templates: labels.filter(is_template).collect(),
        }
    }

    /// A parsed model without states, which has the labels that the file declares or imports.
    pub(super) fn declarations(&self, metadata: Metadata) -> ParsedModel {
        let mut parsed = ParsedModel::with_metadata(metadata);
        let parameters = self.scope.parameters;
        declare(&mut parsed, &self.scope.declared.labels, parameters);
        if let Some(definitions) = self.scope.declared.definitions {
            declare_labels(&definitions.signatures, &definitions.texts, &mut parsed);
        }
        let files = self.imports.iter().map(|import| &import.file);
        let declaring = files.filter(|file| matches!(file.content, Content::Declarations));
        for label in declaring.flat_map(|file| file.parsed.labels()) {
            if parameters.fill(&label.name).is_ok() {
                parsed.key_of(label.clone());
            }
        }
        parsed
    }

    /// The file, whose processes make `system`.
    pub(super) fn system(&self, system: System, mut metadata: Metadata) -> Result<ParsedFile> {
        metadata.severity = self.file.text("severity")?;
        metadata.has_machine = system.has_machine;
        metadata.design = Some(Arc::new(system.design));
        let mut parsed = self.declarations(metadata);
        parsed.warnings = system.warnings;
        let projection = prepare(self.file, self.scope, &mut parsed)?;
        let symbolic = Symbolic::new(Arc::new(system.model), Vec::new(), projection);
        Ok(finish(self.scope, parsed, Some(symbolic)))
    }

    /// The rule, or the conjunction of its instances if it has parameters.
    pub(super) fn read(&self, rule: &Sections<'_>, mut metadata: Metadata) -> Result<ParsedFile> {
        let help = "a rule is a formula or an automaton; make two rules of it";
        rule.exclude("formula", &["initial", "states", "variables"], help)?;
        metadata.severity = rule.text("severity")?;
        // A catalogue has the declarations itself, so that each rule names only what it uses.
        let mut own = if metadata.is_in_catalogue {
            ParsedModel::with_metadata(metadata)
        } else {
            self.declarations(metadata)
        };
        if rule.get("for").is_none() {
            return self.instance(rule, self.scope.parameters, own);
        }
        let mut members = Vec::new();
        let all = match self.scope.declared.definitions {
            Some(definitions) => typed_choices(rule, definitions, self.scope)?,
            None => choices(rule, self.scope.parameters)?,
        };
        for parameters in all {
            let mut metadata = own.metadata.clone();
            metadata.instance = parameters.instance();
            let values = metadata.instance.as_deref().unwrap_or("");
            metadata.identity.push(format!("for {values}"));
            let parsed = ParsedModel::with_metadata(metadata);
            declare(&mut own, self.templates.iter().copied(), &parameters);
            members.push(self.instance(rule, &parameters, parsed)?);
        }
        if let [first, .., last] = &members[..]
            && self.scope.declared.definitions.is_none()
            && say_the_same(&first.parsed, &last.parsed)
        {
            own.warnings.push(format!(
                "{}: its instances do not differ; a parameter is used as in \"{{c}}.MAIL?\"",
                own.metadata.reference()
            ));
        }
        Ok(ParsedFile::instances(own, members))
    }

    /// One instance of `rule`, made from `parsed`, which has no states yet.
    fn instance(
        &self,
        rule: &Sections<'_>,
        values: &Parameters,
        mut parsed: ParsedModel,
    ) -> Result<ParsedFile> {
        let scope = RuleScope {
            parameters: values,
            ..self.scope
        };
        let projection = prepare(rule, scope, &mut parsed)?;
        let mut symbolic = None;
        match (
            rule.get("formula"),
            rule.get("initial"),
            scope.declared.definitions,
        ) {
            (Some(formula), ..) => read_formula(scope, formula, &projection, &mut parsed)?,
            (_, Some(_), Some(definitions)) => {
                let catalogue = Some(self.file).filter(|_| parsed.metadata.is_in_catalogue);
                let automaton = read_automaton(scope, definitions, rule, catalogue, self.imports)?;
                declare_imported(&automaton.imports, &mut parsed);
                parsed
                    .metadata
                    .mistakes
                    .extend(automaton.model.mistakes_as_rule());
                parsed.metadata.design = Some(Arc::new(automaton.model.design(&[])));
                symbolic = Some(Symbolic::new(
                    automaton.model,
                    automaton.imports,
                    projection,
                ));
            }
            (_, Some(initial), None) => {
                read_states(scope, rule, initial, self.imports, &mut parsed)?;
                if !projection.sees_everything() {
                    parsed.project(projection);
                }
            }
            (None, None, _) => {
                let message = "the key `initial` is missing";
                let help = "write `initial` and `states`, or a `formula`";
                return Err(rule.tree.error(rule.node, message, help));
            }
        }
        Ok(finish(scope, parsed, symbolic))
    }
}

/// Gives `parsed` the turns of `rule` and the labels of its projection. Gives that projection.
fn prepare(
    rule: &Sections<'_>,
    scope: RuleScope<'_>,
    parsed: &mut ParsedModel,
) -> Result<Projection> {
    let projection = projection(rule, scope)?;
    declare(parsed, projection.listed(), &Parameters::default());
    parsed.turn_based = rule.flag("turn_based")?;
    Ok(projection)
}

/// Gives `parsed` the labels of the `imports` that a plain file would embed, whether it uses them or not.
fn declare_imported(imports: &[UsedImport], parsed: &mut ParsedModel) {
    for import in imports {
        if import.is_used || import.file.is_written_automaton() && !parsed.metadata.is_in_catalogue
        {
            for label in import
                .file
                .leaves()
                .into_iter()
                .flat_map(|leaf| leaf.parsed.labels())
            {
                parsed.key_of(label.clone());
            }
        }
    }
}

/// The instance that was just read in `scope`, with what that has noted of it.
fn finish(scope: RuleScope<'_>, mut parsed: ParsedModel, symbolic: Option<Symbolic>) -> ParsedFile {
    parsed.metadata.spelling = scope.take_spelling();
    if let (Some(Symbolic { model, .. }), Some(definitions)) =
        (&symbolic, scope.declared.definitions)
    {
        let undeclared = &model.signatures[definitions.signatures.len()..];
        declare_labels(undeclared, &model.texts, &mut parsed);
    }
    // It is the whole rule that is declined, and not its first instance.
    let reference = || {
        Metadata {
            instance: None,
            ..parsed.metadata.clone()
        }
        .reference()
    };
    let form = match scope.declared.too_wide.take() {
        Some(too_wide) => Form::Declined(format!("{}: {too_wide}", reference())),
        None => Form::Plain,
    };
    ParsedFile {
        symbolic,
        form,
        ..parsed.into()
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
    let read = outcome.map_err(|error| {
        let named = error
            .within
            .as_ref()
            .and_then(|name| scope.declared.formulas.get(name));
        tree.error_within(named.copied().unwrap_or(node), error)
    })?;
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
