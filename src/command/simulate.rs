//! `aiabmc simulate`.

use std::io::{self, ErrorKind, Read, Write};
use std::net::{Shutdown, SocketAddr, TcpListener, TcpStream};

use crate::command::context::Context;
use crate::command::job::Job;
use crate::command::watchdog::watch;
use crate::error::{Error, Result};
use crate::run::simulator::server::Server;
use crate::run::wire::Wire;

/// How a model is played. Start from [`SimulateOptions::default`].
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct SimulateOptions {
    /// Seeds the model's choices.
    pub seed: u64,
    /// How names are written on a line.
    pub wire: Wire,
    /// The line that puts the model in its initial state.
    pub reset: Option<String>,
    /// Is silent instead of saying `delta`.
    pub no_delta: bool,
}

impl Job {
    /// Plays the job's model in the line protocol, until `input` ends.
    pub fn simulate(
        &self,
        options: &SimulateOptions,
        input: impl Read + Send + 'static,
        output: impl Write,
    ) -> Result<()> {
        watch(self, |context| {
            match server(context, options)?.play(options.seed, input, output) {
                Err(error) if error.kind() != ErrorKind::BrokenPipe => {
                    Err(Error::io("standard input and output".as_ref(), error))
                }
                _ => Ok(()),
            }
        })
    }

    /// Plays the job's model to each TCP connection, from its initial state, for as long as the
    /// process lives. `on_listening` is told the address that `address` was bound to.
    pub fn serve(
        &self,
        options: &SimulateOptions,
        address: &str,
        on_listening: impl FnOnce(SocketAddr) -> Result<()>,
    ) -> Result<()> {
        watch(self, |context| {
            let server = &server(context, options)?;
            let failed = |error| Error::io(address.as_ref(), error);
            let listener = TcpListener::bind(address).map_err(failed)?;
            on_listening(listener.local_addr().map_err(failed)?)?;
            std::thread::scope(|scope| {
                for (stream, count) in listener.incoming().flatten().zip(0..) {
                    let seed = options.seed.wrapping_add(count);
                    // A connection that breaks ends only itself.
                    let _ = std::thread::Builder::new()
                        .spawn_scoped(scope, move || play(server, seed, &stream));
                }
            });
            Ok(())
        })
    }
}

fn server(context: &Context, options: &SimulateOptions) -> Result<Server> {
    let loaded = context.load(context.job.loader.clone().quiescence(true))?;
    let [model] = &loaded.models[..] else {
        return Err(Error::Usage("give one model to play".into()));
    };
    let mut server = Server::new(model)?;
    server.wire = options.wire;
    server.says_delta = !options.no_delta;
    server.reset.clone_from(&options.reset);
    Ok(server)
}

fn play(server: &Server, seed: u64, stream: &TcpStream) -> io::Result<()> {
    stream.set_nodelay(true)?;
    let played = server.play(seed, stream.try_clone()?, stream);
    stream.shutdown(Shutdown::Both).and(played)
}
