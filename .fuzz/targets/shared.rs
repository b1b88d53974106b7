//! What must hold of any bytes.

use aiabmc::{Certificate, Format, Loader, Options, Verdict, check};

/// The first line is also tried as a trace, and the whole as a certificate.
pub fn exercise(name: &str, bytes: &[u8]) {
    // An import would read this machine's files.
    if bytes.windows(6).any(|window| window == b"import") {
        return;
    }
    let _ = Certificate::from_json(name, bytes);
    let mut loader = Loader::new().text(name, bytes);
    if bytes.len() % 2 == 1 {
        loader = loader.split_outputs("+");
    }
    let Ok(loaded) = loader.clone().load() else {
        return;
    };
    let model = &loaded.models[0];
    let _ = model.after(
        String::from_utf8_lossy(bytes)
            .lines()
            .next()
            .unwrap_or("")
            .trim_start_matches('#'),
    );
    let _ = model.write(Format::Svg);
    for format in [Format::Yaml, Format::Dot, Format::Aut, Format::Mermaid] {
        let Ok(written) = model.write(format) else {
            continue;
        };
        let models = loader
            .clone()
            .text("written", written)
            .load()
            .expect("what is written can be read")
            .models;
        let mut options = Options::default();
        (options.engine, options.depth) = (Some(aiabmc::Engine::Explicit), Some(4));
        for (left, right) in [(0, 1), (1, 0)] {
            let verdict = check(&models[left], &models[right..=right], &options)
                .expect("an answer")
                .verdict;
            assert!(
                !matches!(verdict, Verdict::Violation(_)),
                "{format:?} changed the model"
            );
        }
    }
}

/// Any text is a formula or an error, and a counterexample to it passes its confirmation.
pub fn exercise_formula(formula: &str) {
    let machine = "des (0, 4, 2)\n(0, a?, 1)\n(0, b?, 0)\n(1, x!, 0)\n(1, y!, 1)";
    let quoted = formula.replace('\'', "''").replace(['\n', '\r'], " ");
    let rule = format!("inputs: [a, b]\noutputs: [x, y]\nformula: '{quoted}'");
    let Ok(loaded) = Loader::new()
        .text("machine", machine)
        .text("rule", rule)
        .load()
    else {
        return;
    };
    let mut options = Options::default();
    options.ignore_refusals = true;
    options.timeout = Some(std::time::Duration::from_secs(1));
    check(&loaded.models[0], &loaded.models[1..], &options).expect("an answer");
}
