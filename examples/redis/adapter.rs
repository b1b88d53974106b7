//! Starts `redis-server` on loopback, and speaks for it in aiabmc's line protocol.
//!
//! An input is a command, and an output is the kind of its reply. `TOUCH` is a second client that
//! changes the watched key. `RESET` ends any transaction and watch.

use std::io::{self, BufRead, BufReader, Write};
use std::net::{TcpListener, TcpStream};
use std::process::{Command, Stdio};
use std::time::Duration;

struct Client(BufReader<TcpStream>);

impl Client {
    fn connect(port: u16) -> io::Result<Self> {
        for _ in 0..2000 {
            match TcpStream::connect(("127.0.0.1", port)) {
                Ok(stream) => return Ok(Self(BufReader::new(stream))),
                Err(_) => std::thread::sleep(Duration::from_millis(2)),
            }
        }
        Err(io::Error::other("redis-server did not start"))
    }

    fn call(&mut self, command: &str) -> io::Result<String> {
        self.0
            .get_mut()
            .write_all(format!("{command}\r\n").as_bytes())?;
        self.reply()
    }

    /// None of the commands that are used gives a bulk string.
    fn reply(&mut self) -> io::Result<String> {
        let mut line = String::new();
        self.0.read_line(&mut line)?;
        match line.trim_end().split_at_checked(1) {
            Some(("+" | "-", text)) => Ok(text.split(' ').next().unwrap_or_default().into()),
            Some(("*", "-1")) => Ok("NIL".into()),
            Some(("*", count)) => {
                (0..count.parse().map_err(io::Error::other)?)
                    .try_for_each(|_: usize| self.reply().map(drop))?;
                Ok("RESULTS".into())
            }
            _ => Err(io::Error::other(format!("unexpected reply {line:?}"))),
        }
    }
}

fn serve(port: u16) -> io::Result<()> {
    let (mut client, mut other) = (Client::connect(port)?, Client::connect(port)?);
    other.call("SET text hello")?;
    let mut output = io::stdout().lock();
    writeln!(output, "delta")?;
    for input in io::stdin().lines() {
        let input = input?;
        let answer = match input.as_str() {
            "MULTI" | "EXEC" | "DISCARD" | "UNWATCH" => client.call(&input)? + "\n",
            "WATCH" => client.call("WATCH watched")? + "\n",
            "SET" => client.call("SET text hello")? + "\n",
            "LPUSH_ON_TEXT" => client.call("LPUSH text item")? + "\n",
            "MALFORMED" => client.call("SET text")? + "\n",
            "RESET" => client.call("RESET").map(|_| String::new())?,
            "TOUCH" => other.call("SET watched changed").map(|_| String::new())?,
            _ => format!("~{input}\n"),
        };
        output.write_all(format!("{answer}delta\n").as_bytes())?;
    }
    Ok(())
}

fn main() -> io::Result<()> {
    let port = TcpListener::bind("127.0.0.1:0")?.local_addr()?.port();
    let mut server = Command::new("redis-server")
        .args([
            "--bind",
            "127.0.0.1",
            "--port",
            &port.to_string(),
            "--save",
            "",
            "--appendonly",
            "no",
        ])
        .stdin(Stdio::null())
        .stdout(io::stderr())
        .spawn()
        .map_err(|error| io::Error::other(format!("cannot start redis-server: {error}")))?;
    let served = serve(port);
    server.kill()?;
    server.wait().and(served)
}
