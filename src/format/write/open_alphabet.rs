//! The form of a model to write, so that the file still means the same when a run has more labels.

use std::borrow::Cow;

use crate::error::{Error, Result};
use crate::model::Model;
use crate::model::open_alphabet::stand_ins::Silence;

/// `model` over its open alphabet, if its wildcards and the implicit `delta` do not say all.
pub(crate) fn for_any_alphabet(model: &Model, silence: Silence) -> Result<Cow<'_, Model>> {
    let may_lose_silence = silence == Silence::Possible && model.may_hide_silence();
    if !model.has_patterns() && !may_lose_silence {
        return Ok(Cow::Borrowed(model));
    }
    let rebuilder = model.rebuilder.as_ref();
    let opened = match rebuilder.and_then(|rebuilder| rebuilder.opened.as_deref()) {
        Some(opened) => opened.clone(),
        None => model.opened(silence)?,
    };
    if opened.alphabet().lacks_stand_ins() {
        return Err(Error::Unrepresentable(format!(
            "the patterns of {} are too intricate to be written, and without them the file would hold only for the labels of this run",
            model.source()
        )));
    }
    let needs_silence = may_lose_silence && opened.has_explicit_silence();
    if !needs_silence && !opened.uses_stand_ins() {
        return Ok(Cow::Borrowed(model));
    }
    Ok(Cow::Owned(Model {
        metadata: model.metadata.clone(),
        turn_based: model.turn_based,
        ..opened
    }))
}

/// The same, for a `format` that has no patterns.
pub(crate) fn without_patterns<'a>(
    model: &'a Model,
    silence: Silence,
    format: &str,
) -> Result<Cow<'a, Model>> {
    let prepared = for_any_alphabet(model, silence)?;
    if prepared.uses_stand_ins() {
        return Err(Error::Unrepresentable(format!(
            "{format} cannot hold the patterns of {}, which also match labels that this run lacks; YAML can",
            model.source()
        )));
    }
    Ok(prepared)
}
