//! A system that speaks the line protocol, over pipes or TCP.

use std::time::Duration;

use crate::error::Result;
use crate::run::link::{Address, Link, Route};
use crate::run::patience::Patience;
use crate::run::system::{Gone, Message, System};
use crate::run::wire;

/// In messages.
const LONGEST_GREETING: usize = 10_000;

pub(crate) struct Remote {
    route: Route,
    link: Result<Link, Gone>,
    /// Whether nothing has been done with the link.
    is_fresh: bool,
}

impl Remote {
    /// Starts the system, or connects to it.
    pub(crate) fn open(route: Route) -> Result<Self> {
        Ok(Self {
            link: Link::open(&route)?,
            route,
            is_fresh: true,
        })
    }

    /// A server's state may outlive its connections, so where there is a line that resets it, the
    /// first run needs that too. This hears the connection's own greeting out, which comes before.
    pub(crate) fn skip_first_greeting(&mut self, patience: &mut Patience) {
        if self.route.reset.is_none() || matches!(self.route.address, Address::Command(..)) {
            return;
        }
        self.is_fresh = false;
        for _ in 0..LONGEST_GREETING {
            let wait = patience.wait();
            // A link that fails says so again at its next use.
            match self.receive(patience.length(wait)) {
                Ok(Some(Message::Delta)) | Err(_) => return,
                Ok(Some(message)) => patience.heard(&message),
                Ok(None) if patience.extension(wait, false, false).is_none() => return,
                Ok(None) => {}
            }
        }
    }

    fn link(&mut self) -> Result<&mut Link, Gone> {
        self.link.as_mut().map_err(|gone| gone.clone())
    }
}

impl System for Remote {
    fn reset(&mut self) -> Result<(), Gone> {
        self.route.ensure_uninterrupted()?;
        match (&mut self.link, &self.route.reset) {
            _ if std::mem::take(&mut self.is_fresh) => {}
            (Ok(link), Some(name)) => link.send(&self.route.wire.encode(name)),
            _ => {
                // The old process ends before the new one starts.
                self.link = Err(Gone::new("the system was stopped"));
                self.link = Link::open(&self.route)
                    .unwrap_or_else(|error| Err(Gone::new(error.to_string())));
            }
        }
        self.link().map(drop)
    }

    fn send(&mut self, input: &str) -> Result<(), Gone> {
        let line = self.route.wire.encode(input);
        self.link().map(|link| link.send(&line))
    }

    fn receive(&mut self, patience: Duration) -> Result<Option<Message>, Gone> {
        let link = self.link.as_mut().map_err(|gone| gone.clone())?;
        let line = link
            .receive(&self.route, patience)
            .inspect_err(|gone| self.link = Err(gone.clone()))?;
        Ok(line.map(wire::message))
    }

    /// A new connection need not find a server in its initial state.
    fn can_reset(&self) -> bool {
        self.route.reset.is_some() || matches!(self.route.address, Address::Command(..))
    }

    fn has_unread_input(&self) -> bool {
        self.link.as_ref().is_ok_and(Link::has_unread_input)
    }
}
