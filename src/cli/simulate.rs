//! `aiabmc simulate`.

use std::io::ErrorKind;
use std::net::TcpListener;

use crate::cli::arguments::testing::Simulate;
use crate::cli::job::Job;
use crate::cli::terminal;
use crate::cli::terminal::Exit;
use crate::error::{Error, Result};
use crate::run::simulator::server::Server;

pub(super) fn run(arguments: &Simulate, job: &Job) -> Result<Exit> {
    let model = job.load(
        arguments
            .reading
            .loader([&arguments.model])
            .quiescence(true),
    )?[0]
        .clone();
    let mut server = Server::new(&model)?;
    server.wire = arguments.wire.into();
    server.says_delta = !arguments.no_delta;
    server.reset.clone_from(&arguments.reset);
    let Some(address) = &arguments.listen else {
        return match server.play(arguments.seed, std::io::stdin(), std::io::stdout().lock()) {
            Err(error) if error.kind() != ErrorKind::BrokenPipe => {
                Err(Error::io("standard input and output".as_ref(), error))
            }
            _ => Ok(Exit::Good),
        };
    };
    let failed = |error| Error::io(address.as_ref(), error);
    let listener = TcpListener::bind(address).map_err(failed)?;
    terminal::print(
        format!("listening on {}\n", listener.local_addr().map_err(failed)?).as_bytes(),
    )?;
    std::thread::scope(|scope| {
        for (stream, count) in listener.incoming().flatten().zip(0..) {
            let server = &server;
            // A connection that breaks ends only itself.
            let _ = std::thread::Builder::new().spawn_scoped(scope, move || {
                stream.set_nodelay(true)?;
                let played = server.play(
                    arguments.seed.wrapping_add(count),
                    stream.try_clone()?,
                    &stream,
                );
                stream.shutdown(std::net::Shutdown::Both).and(played)
            });
        }
    });
    Ok(Exit::Good)
}
