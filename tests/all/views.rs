//! The states and transitions of a model, as a program reads them.

use aiabmc::{ConfigurationView, Model, ModelView, StateView};

use crate::random::{Problem, seeds};
use crate::support::{equivalent, load, without_turns};

fn spell(configuration: ConfigurationView, name: fn(StateView) -> String) -> String {
    let (operands, sign) = match configuration {
        ConfigurationView::Top => return "top".into(),
        ConfigurationView::Bottom => return "bottom".into(),
        ConfigurationView::State(state) => return name(state),
        ConfigurationView::And(operands) => (operands, " & "),
        ConfigurationView::Or(operands) => (operands, " | "),
    };
    let operands: Vec<_> = operands.map(|operand| spell(operand, name)).collect();
    format!("({})", operands.join(sign))
}

/// Each transition as `source label target`.
fn transitions(model: &Model) -> Vec<String> {
    let mut lines = Vec::new();
    for state in model.view().unwrap().states() {
        for step in state.transitions() {
            let target = spell(step.target, |state| state.name());
            lines.push(format!("{} {} {target}", state.name(), step.label));
        }
    }
    lines
}

/// A file with what `view` shows.
fn to_yaml(view: &ModelView) -> String {
    let number = |state: StateView| format!("s{}", state.index());
    let mut file = format!(
        "initial: {}\nstates:\n  unused: {{}}\n",
        spell(view.initial(), number)
    );
    for state in view.states() {
        let mut keys = Vec::new();
        for step in state.transitions() {
            keys.push(format!("'{}': {}", step.label, spell(step.target, number)));
        }
        if view.labels().any(|label| label == "!delta")
            && state.transitions().all(|step| step.label != "!delta")
        {
            keys.push("delta: bottom".into());
        }
        file += &format!("  {}: {{{}}}\n", number(state), keys.join(", "));
    }
    file
}

#[test]
fn a_model_can_be_built_again_from_its_view() {
    for seed in seeds(100) {
        let problem = Problem::new(seed);
        for (place, model) in problem.load(&[]).iter().enumerate() {
            let copy = to_yaml(&model.view().unwrap());
            let models = problem.load(&[&copy]);
            let original = without_turns(&models[place]);
            assert!(
                equivalent(&original, models.last().unwrap()),
                "{seed}\n{copy}"
            );
        }
    }
}

#[test]
fn wildcards_are_spelled_out_over_the_labels_of_the_run() {
    let rule = "initial: s\nstates: {s: {x!: bottom, a?: top, other: s}}";
    let models = load(false, &[rule, "initial: t\nstates: {t: {b?: t, y!: t}}"]);
    assert_eq!(transitions(&models[0]), ["s ?b s", "s !y s"]);
    let view = models[0].view().unwrap();
    assert_eq!(view.labels().collect::<Vec<_>>(), ["!x", "?a", "?b", "!y"]);
    assert_eq!(view.own_labels().collect::<Vec<_>>(), ["!x", "?a"]);
}

#[test]
fn a_mealy_machine_gives_its_outputs_from_intermediate_states() {
    let machine = r#"digraph { __start0 -> s; s -> s [label="a / x"] }"#;
    let view = load(false, &[machine])[0].view().unwrap();
    let [stable, between] = view.states().collect::<Vec<_>>()[..] else {
        panic!("{view:?}")
    };
    assert!(!stable.is_intermediate() && between.is_intermediate());
    let labels =
        [stable, between].map(|state| Vec::from_iter(state.transitions().map(|step| step.label)));
    assert_eq!(labels, [["?a"], ["!x"]]);
}

#[test]
fn a_reduced_model_shows_every_state_without_its_internal_steps() {
    let chain: String = (0..299)
        .map(|state| format!("({state}, tau, {})\n", state + 1))
        .collect();
    let models = load(
        false,
        &[&format!("des (0, 300, 300)\n{chain}(299, \"!x\", 0)\n")],
    );
    let expected: Vec<_> = (0..300).map(|state| format!("{state} !x 0")).collect();
    assert_eq!(transitions(&models[0]), expected);
}
