//! What must hold of any bytes.

use aiabmc::{Certificate, CheckOptions, Error, Format, Job, Loader, Options, Verdict, check};

/// An import, or the `file` of a process, would read this machine's files.
fn names_a_file(bytes: &[u8]) -> bool {
    let has = |word: &[u8]| bytes.windows(word.len()).any(|window| window == word);
    has(b"import") || has(b"file")
}

/// The first line is also tried as a trace, and the whole as a certificate.
pub fn exercise(name: &str, bytes: &[u8]) {
    if names_a_file(bytes) {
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

/// Each line is a key of a process with its target, or an error. The search and the expansion agree on those that load.
pub fn exercise_data(lines: &str) {
    let declarations =
        "types: {n: -1..2, c: [red, blue]}\ninputs: {a: [n], b: []}\noutputs: {x: [n, c], y: []}";
    let variables = "internal: {m: [n]}\nvariables: {v: n, w: c, t: 'bool[2]', q: 'n[..2]'}";
    let mut keys = Vec::new();
    for line in lines.lines().take(8) {
        let quoted = line.replace('\'', "''").replace('\r', " ");
        keys.push(format!("'{}'", quoted.replacen(':', "': '", 1)));
    }
    let states = format!("{{s: {{{}}}, z: {{tau: s}}}}", keys.join(", "));
    let process =
        format!("p: {{for: {{i: 0..1}}, variables: {{u: n}}, initial: s, states: {states}}}");
    let system = format!("{declarations}\n{variables}\nprocesses: {{{process}}}");
    let rule = format!("{declarations}\nformula: always (x(1, _)! -> not y! since a(0)?)");
    let loader = Loader::new().text("system", system).text("rule", rule);

    let mut options = CheckOptions::default();
    options.search.ignore_refusals = true;
    let searched = Job::new(loader.clone()).check(&options);
    assert!(!matches!(searched, Err(Error::Internal(_))), "{searched:?}");
    let Ok(loaded) = loader.load() else {
        return;
    };
    let expanded = check(&loaded.models[0], &loaded.models[1..], &options.search);
    let verdicts = [
        searched.expect("an answer").result,
        expanded.expect("an answer"),
    ];
    let [searched, expanded] = verdicts.map(|report| matches!(report.verdict, Verdict::Refines));
    assert_eq!(searched, expanded);
}
