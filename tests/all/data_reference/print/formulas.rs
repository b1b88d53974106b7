//! Formulas as text, with all their brackets.

use std::fmt::{Display, Formatter, Result};

use crate::data_reference::syntax::{Formula, Past};

impl Display for Past {
    fn fmt(&self, out: &mut Formatter<'_>) -> Result {
        match self {
            Self::Label(pattern) => write!(out, "{pattern}"),
            Self::Reply(input, output) => {
                write!(out, "{}/{}", input.without_mark(), output.without_mark())
            }
            Self::Group(group) => write!(out, "{}", group.name),
            Self::Input => write!(out, "input"),
            Self::Output => write!(out, "output"),
            Self::Delta => write!(out, "delta"),
            Self::Named(name, _) => write!(out, "{name}"),
            Self::Not(one) => write!(out, "(not {one})"),
            Self::And(one, other) => write!(out, "({one} and {other})"),
            Self::Or(one, other) => write!(out, "({one} or {other})"),
            Self::Previously(one) => write!(out, "(previously {one})"),
            Self::Once(one) => write!(out, "(once {one})"),
            Self::Historically(one) => write!(out, "(historically {one})"),
            Self::Since(kept, start) => write!(out, "({kept} since {start})"),
            Self::Count(counted, reset, least) => {
                write!(out, "(count({counted} since {reset}) >= {least})")
            }
        }
    }
}

impl Display for Formula {
    fn fmt(&self, out: &mut Formatter<'_>) -> Result {
        match self {
            Self::Now(past) => write!(out, "{past}"),
            Self::Never(past) => write!(out, "(never {past})"),
            Self::Answered(past) => write!(out, "(answered {past})"),
            Self::Within(steps, past) => write!(out, "(within {steps} {past})"),
            Self::Implies(premise, one) => write!(out, "({premise} -> {one})"),
            Self::Always(one) => write!(out, "(always {one})"),
            Self::Next(one) => write!(out, "(next {one})"),
            Self::And(one, other) => write!(out, "({one} and {other})"),
            Self::Or(one, other) => write!(out, "({one} or {other})"),
            Self::Unless(kept, goal) => write!(out, "({kept} unless {goal})"),
        }
    }
}
