//! `aiabmc simulate`.

use std::io::{self, ErrorKind, Read, Write};
use std::net::{IpAddr, Ipv4Addr, Ipv6Addr, Shutdown, SocketAddr, TcpListener, TcpStream};
use std::sync::{Arc, Weak};
use std::thread;
use std::time::Duration;

use crate::command::context::Context;
use crate::command::job::Job;
use crate::command::watchdog::watch;
use crate::error::{Error, Result};
use crate::run::simulator::server::Server;
use crate::run::wire::Wire;

const POLL: Duration = Duration::from_millis(20);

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

    /// Plays the job's model to each TCP connection, from its initial state, until the job is cancelled
    /// or reaches a limit. That closes the connections too. `on_listening` is told the address that `address` was bound to.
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
            let bound = listener.local_addr().map_err(failed)?;
            on_listening(bound)?;
            let may_go_on = || context.ensure_within_limits().is_ok();
            thread::scope(|scope| {
                let waker = thread::Builder::new()
                    .spawn_scoped(scope, || wake_at_the_end(bound, may_go_on));
                waker.map_err(failed)?;
                let mut open = Vec::new();
                let incoming = listener.incoming().take_while(|_| may_go_on());
                for (stream, count) in incoming.flatten().map(Arc::new).zip(0..) {
                    open.retain(|earlier| Weak::strong_count(earlier) > 0);
                    open.push(Arc::downgrade(&stream));
                    let seed = options.seed.wrapping_add(count);
                    // A connection that breaks ends only itself.
                    let _ = thread::Builder::new()
                        .spawn_scoped(scope, move || play(server, seed, &stream));
                }
                for stream in open.iter().filter_map(Weak::upgrade) {
                    let _ = stream.shutdown(Shutdown::Both);
                }
                Ok(())
            })
        })
    }
}

/// Connects to our own listener once it is to stop, since nothing else ends its wait.
fn wake_at_the_end(mut listener: SocketAddr, may_go_on: impl Fn() -> bool) {
    while may_go_on() {
        thread::sleep(POLL);
    }
    match listener.ip() {
        IpAddr::V4(Ipv4Addr::UNSPECIFIED) => listener.set_ip(Ipv4Addr::LOCALHOST.into()),
        IpAddr::V6(Ipv6Addr::UNSPECIFIED) => listener.set_ip(Ipv6Addr::LOCALHOST.into()),
        _ => {}
    }
    let _ = TcpStream::connect(listener);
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
