//! `aiabmc convert`.

use std::path::Path;

use crate::command::context::Context;
use crate::command::job::Job;
use crate::command::outcome::Outcome;
use crate::command::watchdog::watch;
use crate::error::{Error, Result};
use crate::format::Format;
use crate::format::aut::write::{keeps_internal_steps, loses_silence};
use crate::format::parse::source::extension;
use crate::model::Model;
use crate::model::automaton::Wildcards;
use crate::model::open_alphabet::stand_ins::Silence;

const DEFAULT_MAX_STATES: usize = 1_000_000;

/// What [`Job::convert`] makes of the models.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Form {
    /// The alternating automaton as it is.
    #[default]
    Alternating,
    /// The determinization.
    Deterministic,
    /// An interface automaton: no conjunction, and a chaotic state for ⊤.
    InterfaceAutomaton,
    /// The tester, with inputs and outputs swapped and the states `pass` and `fail`.
    Tester,
}

/// What [`Job::convert`] is asked. Start from [`ConvertOptions::default`].
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct ConvertOptions {
    /// What to make of the models.
    pub form: Form,
    /// By default the one that the name of [`Job::output`] stands for, or else YAML.
    pub format: Option<Format>,
    /// Takes the disjunction of the models, and not their conjunction.
    pub any: bool,
    /// Fails if the result would have more states. By default a million, or the models' own number.
    pub max_states: Option<usize>,
}

impl Job {
    /// Combines, determinizes, translates or draws the models. The result is the contents of a
    /// file, which is written to [`Job::output`] if there is one.
    pub fn convert(&self, options: &ConvertOptions) -> Result<Outcome<Vec<u8>>> {
        watch(self, |context| run(context, options))
    }
}

fn run(context: &Context, options: &ConvertOptions) -> Result<Outcome<Vec<u8>>> {
    let format = match (options.format, &context.job.output) {
        (Some(format), _) => format,
        (None, Some(path)) => format_of(path)?,
        (None, None) => Format::Yaml,
    };
    let models = context.load(context.job.loader.clone())?.models;
    context.warn_of_finite_parts(&models, "the automaton");
    let result = construct(&models, format, options)?;
    let contents = result.write(format)?;
    let keeps_turns = result.turn_based && format.holds_turns()
        || format == Format::Svg
        || options.form == Form::Tester;
    if !keeps_turns && models.iter().any(|model| model.turn_based) {
        context.warn(
            "the result is not turn-based: it means the same as a specification, but as an implementation it refuses the inputs that were not offered",
        );
    }
    if format == Format::Aut {
        warn_of_aut(context, &result)?;
    }
    context.release((models, result));
    context.finish_with_output(contents.into())
}

fn format_of(path: &Path) -> Result<Format> {
    match (Format::of_path(path), extension(path).as_str()) {
        (Some(format), _) => Ok(format),
        (None, "") => Ok(Format::Yaml),
        (None, other) => Err(Error::Usage(format!(
            "cannot write a .{other} file; end the name in {}",
            Format::usual_extensions()
        ))),
    }
}

/// The model that is to be written in `format`.
fn construct(models: &[Model], format: Format, options: &ConvertOptions) -> Result<Model> {
    let finite: Vec<_> = models.iter().map(Model::finite_part).collect();
    let whole = if options.any {
        Model::disjunction(&finite)?
    } else {
        Model::conjunction(&finite)?
    };
    let max_states = options
        .max_states
        .unwrap_or(DEFAULT_MAX_STATES.max(whole.state_count() + 2));
    match options.form {
        Form::Alternating => fit_to_format(whole, models, format, max_states),
        Form::Deterministic => whole.determinize(max_states),
        Form::InterfaceAutomaton => whole.to_interface_automaton(max_states),
        Form::Tester => tester(&whole, max_states),
    }
}

/// `whole`, which combines `models`, in the form that `format` holds best.
fn fit_to_format(
    whole: Model,
    models: &[Model],
    format: Format,
    max_states: usize,
) -> Result<Model> {
    match format {
        Format::Aut if whole.automaton.has_conjunction() => {
            whole.to_interface_automaton(max_states)
        }
        Format::Aut if keeps_internal_steps(&whole)? => Ok(whole),
        // As it was loaded, it knows what its states owe.
        Format::Svg if models.len() == 1 => Ok(models[0].clone()),
        Format::Svg => Ok(whole),
        Format::Mermaid if whole.first_transient.is_some() => Ok(whole),
        Format::Yaml | Format::Aut | Format::Dot | Format::Mermaid => whole.trimmed(max_states),
    }
}

/// The tester of `model`.
fn tester(model: &Model, max_states: usize) -> Result<Model> {
    if model.has_patterns() && model.opened(Silence::AsInThisRun)?.uses_stand_ins() {
        return Err(Error::Unrepresentable(format!(
            "a tester lists every label, so it cannot hold the patterns of {}; `aiabmc gen` and `aiabmc test` keep them",
            model.source()
        )));
    }
    model.tester(max_states)
}

/// Says what an `.aut` file of `model` holds otherwise than its source.
fn warn_of_aut(context: &Context, model: &Model) -> Result<()> {
    let automaton = &model.automaton;
    if automaton
        .states()
        .any(|state| automaton.wildcards(state) != Wildcards::NONE)
    {
        context.warn(
            "an .aut file has no wildcards: they are spelled out, with `?(any other input)` and `!(any other output)` for the labels that these models lack",
        );
    }
    if model.beside_internal_steps().is_none() && loses_silence(model)? {
        context.warn(
            "this .aut file does not say where the model is silent; to use it in a run with `delta`, write it with --quiescence, or write YAML",
        );
    }
    Ok(())
}
