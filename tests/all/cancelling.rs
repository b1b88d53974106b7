//! A job of the library ends when it is cancelled or overruns a limit, and claims no more than it has shown.

use std::io::{BufRead, BufReader};
use std::net::TcpStream;
use std::sync::{Arc, Mutex, mpsc};
use std::time::Duration;

use aiabmc::{
    Cancellation, CheckOptions, CommandResult, Error, GenerateOptions, Job, Loader, Progress,
    Resource, SimulateOptions, Status, TestOptions, Verdict,
};

use crate::library::{Files, Mute};

#[test]
fn a_cancelled_server_closes_its_connections_and_returns() {
    let files = Files::new();
    let (mut job, cancellation) = (files.job("door.dot"), Cancellation::new());
    job.cancellation = Some(cancellation.clone());
    let (sender, addresses) = mpsc::channel();
    let server = std::thread::spawn(move || {
        job.serve(&SimulateOptions::default(), "127.0.0.1:0", |address| {
            sender.send(address).unwrap();
            Ok(())
        })
    });
    let stream = TcpStream::connect(addresses.recv().unwrap()).unwrap();
    let mut lines = BufReader::new(stream).lines();
    assert_eq!(lines.next().unwrap().unwrap(), "delta");

    cancellation.cancel();
    server.join().unwrap().unwrap();
    assert!(lines.next().is_none());
}

#[test]
fn a_test_is_cancelled_from_its_progress() {
    let files = Files::new();
    let (mut job, cancellation) = (files.job("shut.yaml"), Cancellation::new());
    job.cancellation = Some(cancellation.clone());
    job.on_progress(move |progress| {
        if matches!(progress, Progress::Test { steps: 50.., .. }) {
            cancellation.cancel();
        }
    });
    let outcome = job.test(&mut Mute, &TestOptions::default()).unwrap();
    assert_eq!(outcome.result.status(), Status::Unknown);
    let steps = outcome.result.steps;
    assert!((50..=51).contains(&steps), "{steps}");
    let message = format!("no verdict after {steps} steps: the work was cancelled");
    assert_eq!(outcome.to_json()["message"], message);
}

/// A cycle of the output `x`, with `more` edges.
fn cycle(length: usize, more: &[&str]) -> String {
    let edges = (0..length).map(|state| format!("({state},!x,{})\n", (state + 1) % length));
    let header = format!("des (0,{},{length})\n", length + more.len());
    header + &edges.collect::<String>() + &more.concat()
}

#[test]
fn a_check_tells_of_its_progress_and_is_cancelled() {
    // The product of these has a hundred million states.
    let [left, right] = [cycle(9973, &[]), cycle(9967, &["(0,!y,1)"])];
    let mut job = Job::new(Loader::new().text("a.aut", left).text("b.aut", right));
    let (cancellation, seen) = (Cancellation::new(), Arc::new(Mutex::new(Vec::new())));
    job.cancellation = Some(cancellation.clone());
    let record = seen.clone();
    job.on_progress(move |progress| {
        record.lock().unwrap().push(progress);
        if matches!(progress, Progress::Check { cleared: 5.., .. }) {
            cancellation.cancel();
        }
    });
    let verdict = job.check(&CheckOptions::default()).unwrap().result.verdict;
    assert!(
        matches!(
            verdict,
            Verdict::Unknown {
                exhausted: Resource::Cancelled,
                cleared: 5..,
                ..
            }
        ),
        "{verdict:?}"
    );
    assert!(seen.lock().unwrap().contains(&Progress::Finished));
}

#[test]
fn a_cancelled_search_for_mistakes_leaves_a_doubt() {
    let system = "turn_based: true\ninitial: s\nstates: {s: {a?: t}, t: {x!: s}}";
    // It takes a long search to see that nothing breaks the second part.
    let rule = "formula: always (a? -> next x!) and always (count(x!) >= 800 or count(x!) < 800)";
    let mut job = Job::new(Loader::new().text("system", system).text("rule", rule));
    let cancellation = Cancellation::new();
    job.cancellation = Some(cancellation.clone());
    job.on_progress(move |progress| {
        if progress == Progress::Finished {
            cancellation.cancel();
        }
    });
    let report = job.check(&CheckOptions::default()).unwrap().result;
    assert!(matches!(report.verdict, Verdict::Refines));
    assert_eq!(report.status(), Status::Inconclusive);
}

#[test]
fn a_cancelled_job_makes_no_suite_and_judges_no_certificate() {
    let files = Files::new();
    let mut job = files.job("door.dot shut.yaml");
    job.certificate = Some(files.path("proof.json").into());
    let proved = job.check(&CheckOptions::default()).unwrap();
    assert!(proved.result.certificate.is_some());
    job.output = Some(files.path("suite").into());
    let cancellation = Cancellation::new();
    cancellation.cancel();
    job.cancellation = Some(cancellation);

    let certified = job.certify(files.path("proof.json"), false);
    assert!(matches!(certified, Err(Error::GaveUp(_))));
    let generated = job.generate(&GenerateOptions::default());
    assert!(matches!(generated, Err(Error::GaveUp(_))));
    assert!(!job.output.unwrap().exists());
}

#[test]
fn work_that_overruns_is_answered_for() {
    let files = Files::new();
    let mut job = files.job("door.dot vacuous.yaml");
    job.timeout = Some(Duration::from_millis(1));
    let (sender, answers) = mpsc::channel();
    let (release, released) = mpsc::channel();
    job.on_overrun(move |outcome| {
        sender.send(outcome.unwrap().to_json()).unwrap();
        release.send(()).unwrap();
    });
    // The warning about `alarm` holds the command up until the watchdog has answered.
    let released = Mutex::new(released);
    job.on_warning(move |_| released.lock().unwrap().recv().unwrap());
    assert!(matches!(
        job.check(&CheckOptions::default()),
        Err(Error::GaveUp(_))
    ));
    assert_eq!(answers.recv().unwrap()["verdict"], "unknown");
}
