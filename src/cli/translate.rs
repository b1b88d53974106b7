//! The commands that turn models into other files: `convert` and `export`.

use std::path::Path;

use crate::cli::arguments::{Convert, Export, Form};
use crate::cli::job::{Answer, Job};
use crate::cli::loading::{load_sides, warn_of_finite_parts};
use crate::cli::terminal::{Exit, Page, warn};
use crate::encode::aiger::export_aiger;
use crate::encode::dimacs::export_dimacs;
use crate::error::{Error, Result};
use crate::format::Format;
use crate::format::aut::write::{keeps_internal_steps, loses_silence};
use crate::format::output::Outputs;
use crate::model::Model;
use crate::model::automaton::Wildcards;
use crate::model::open_alphabet::stand_ins::Silence;

const DEFAULT_MAX_STATES: usize = 1_000_000;

pub(super) fn extension(path: &Path) -> String {
    path.extension().map_or(String::new(), |extension| {
        extension.to_string_lossy().to_ascii_lowercase()
    })
}

/// Writes the one file of a command; `-` prints it.
fn write(job: &Job, path: &Path, contents: Vec<u8>) -> Result<Exit> {
    let mut outputs = Outputs::default();
    if path == Path::new("-") {
        return job.answer(Exit::Good, Answer::Bytes(contents), outputs);
    }
    outputs.add(path, contents);
    job.answer(Exit::Good, Answer::Text(Page::default()), outputs)
}

pub(super) fn convert(arguments: &Convert, job: &Job) -> Result<Exit> {
    let format = match (
        Format::of_path(&arguments.output),
        extension(&arguments.output).as_str(),
    ) {
        (Some(format), _) => format,
        (None, "") => Format::Yaml,
        (None, other) => {
            return Err(Error::Usage(format!(
                "cannot write a .{other} file; end the name in {}",
                Format::usual_extensions()
            )));
        }
    };
    let loaded = job.load(arguments.reading.loader(&arguments.models))?;
    warn_of_finite_parts(job, loaded, "the automaton");
    let models: &[Model] = &loaded.iter().map(Model::finite_part).collect::<Vec<_>>();
    let whole = if arguments.any {
        Model::disjunction(models)
    } else {
        Model::conjunction(models)
    }?;
    let max_states = arguments
        .max_states
        .unwrap_or(DEFAULT_MAX_STATES.max(whole.state_count() + 2));
    let result = match arguments.form {
        Form::Det => whole.determinize(max_states),
        Form::Tester => tester(&whole, max_states),
        Form::Ia => whole.to_interface_automaton(max_states),
        Form::Aia if format == Format::Aut && whole.automaton.has_conjunction() => {
            whole.to_interface_automaton(max_states)
        }
        Form::Aia if format == Format::Aut && keeps_internal_steps(&whole)? => Ok(whole.clone()),
        // As it was loaded, it knows what its states owe.
        Form::Aia if format == Format::Svg && loaded.len() == 1 => Ok(loaded[0].clone()),
        Form::Aia if format == Format::Svg => Ok(whole.clone()),
        Form::Aia if format == Format::Mermaid && whole.first_transient.is_some() => {
            Ok(whole.clone())
        }
        Form::Aia => whole.trimmed(max_states),
    }?;
    let contents = result.write(format)?;
    let keeps_turns = result.turn_based && format != Format::Aut
        || format == Format::Svg
        || arguments.form == Form::Tester;
    if !keeps_turns && models.iter().any(|model| model.turn_based) {
        warn(
            "the result is not turn-based: it means the same as a specification, but as an implementation it refuses the inputs that were not offered",
        );
    }
    if format == Format::Aut {
        warn_of_aut(&result)?;
    }
    write(job, &arguments.output, contents.into())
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
fn warn_of_aut(model: &Model) -> Result<()> {
    let automaton = &model.automaton;
    if automaton
        .states()
        .any(|state| automaton.wildcards(state) != Wildcards::NONE)
    {
        warn(
            "an .aut file has no wildcards: they are spelled out, with `?(any other input)` and `!(any other output)` for the labels that these models lack",
        );
    }
    if model.beside_internal_steps().is_none() && loses_silence(model)? {
        warn(
            "this .aut file does not say where the model is silent; to use it in a run with `delta`, write it with --quiescence, or write YAML",
        );
    }
    Ok(())
}

pub(super) fn export(arguments: &Export, job: &Job) -> Result<Exit> {
    match (extension(&arguments.output).as_str(), arguments.depth) {
        ("aig" | "", None) | ("cnf" | "dimacs" | "", Some(_)) => {}
        _ => {
            return Err(Error::Usage(
                "export writes FILE.aig without --depth, or FILE.cnf with it".into(),
            ));
        }
    }
    let sides = load_sides(job, &arguments.problem, &arguments.reading)?;
    sides.warn_of_strange_labels(job);
    warn_of_finite_parts(job, sides.rules, "the exported problem");
    let contents = match arguments.depth {
        Some(depth) => export_dimacs(sides.implementation, sides.rules, depth)?.into(),
        None => export_aiger(sides.implementation, sides.rules)?,
    };
    write(job, &arguments.output, contents)
}
