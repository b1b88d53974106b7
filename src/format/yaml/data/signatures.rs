//! The labels of one model with data: those that its file declares, and those that it only uses.

use foldhash::HashMap;

use crate::data::model::Trigger;
use crate::data::signature::{Role, Signature, SignatureId};
use crate::logic::syntax::scope::SyntaxError;
use crate::model::alphabet::{DELTA, Direction};

pub(super) struct Signatures {
    pub(super) list: Vec<Signature>,
    /// The file's own come first, and are so many.
    declared: usize,
    by_name: HashMap<String, Vec<SignatureId>>,
    /// Whether the model has processes, one of which may take what another gives.
    pub(super) has_handshakes: bool,
}

impl Signatures {
    pub(super) fn new(declared: &[Signature], has_handshakes: bool) -> Self {
        let mut signatures = Self {
            list: Vec::new(),
            declared: declared.len(),
            by_name: HashMap::default(),
            has_handshakes,
        };
        for signature in declared {
            signatures.add(signature.clone());
        }
        signatures
    }

    pub(super) fn add(&mut self, signature: Signature) -> SignatureId {
        let id = SignatureId(self.list.len());
        self.by_name
            .entry(signature.name.clone())
            .or_default()
            .push(id);
        self.list.push(signature);
        id
    }

    pub(super) fn get(&self, id: SignatureId) -> &Signature {
        &self.list[id.0]
    }

    fn is_declared(&self, id: SignatureId) -> bool {
        id.0 < self.declared
    }

    pub(super) fn named(&self, name: &str) -> &[SignatureId] {
        self.by_name.get(name).map_or(&[], Vec::as_slice)
    }

    pub(super) fn find(&self, name: &str, role: Role) -> Option<SignatureId> {
        self.named(name)
            .iter()
            .copied()
            .find(|&id| self.get(id).role == role)
    }

    /// What `name?` or `name!` is taken on. A name that is new is added as `fresh` makes it.
    pub(super) fn trigger(
        &mut self,
        name: &str,
        mark: Direction,
        fresh: impl FnOnce() -> Signature,
    ) -> Result<Trigger, SyntaxError> {
        let own = self.find(name, Role::Visible(mark));
        let internal = self
            .find(name, Role::Internal)
            .filter(|_| self.has_handshakes || mark == Direction::Output);
        let handshake = self
            .find(name, Role::OUTPUT)
            .filter(|&id| self.has_handshakes && self.is_declared(id));
        let id = match own.or(internal).or(handshake) {
            Some(id) => id,
            None => {
                self.ensure_may_add(name, mark)?;
                self.add(fresh())
            }
        };
        Ok(match mark {
            Direction::Input => Trigger::Takes(id),
            Direction::Output => Trigger::Gives(id),
        })
    }

    /// Refuses a new label whose name the model has in another role, unless a plain file may have both.
    fn ensure_may_add(&self, name: &str, mark: Direction) -> Result<(), SyntaxError> {
        let Some(&id) = self.named(name).first() else {
            return Ok(());
        };
        let other = self.get(id);
        let is_plain =
            !self.has_handshakes && other.parameters.is_empty() && other.role != Role::Internal;
        let (message, help) = match other.role {
            _ if is_plain || name == DELTA => return Ok(()),
            _ if !self.is_declared(id) => (
                format!("`{name}` is both given and taken, but not declared"),
                "for a handshake, declare it under `internal`, or under `outputs` for the rules to see it; for an input and an output of one name, under both `inputs` and `outputs`".into(),
            ),
            Role::Internal => (
                format!("`{name}` is internal, and there is no other process to give it"),
                format!("write `{name}!` for a step that no one sees"),
            ),
            Role::Visible(direction) => (
                format!("`{name}{}` is not declared, but `{name}{}` is", mark.mark(), direction.mark()),
                "inputs are taken with `?` and outputs given with `!`; a label between processes is `internal`".into(),
            ),
        };
        Err(SyntaxError::new(message, help))
    }
}
