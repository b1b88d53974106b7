//! The problem that the tests of each encoding share.

use crate::format::load::loader::Loader;
use crate::model::Model;

/// A machine and a rule. The one shortest counterexample is `?coin !water`.
pub(super) fn machine_and_rule() -> [Model; 2] {
    let machine =
        "{initial: idle, states: {idle: {coin?: paid}, paid: {tea!: idle, water!: idle}}}";
    let rule = "{initial: waiting, states: {waiting: {coin?: owing}, owing: {tea!: waiting}}}";
    let loader = Loader::new().text("machine", machine).text("rule", rule);
    loader.load().unwrap().models.try_into().unwrap()
}
