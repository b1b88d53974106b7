//! SMBugFinder's patterns with parametric messages and registers.

use rstest::rstest;

use crate::catalogues::script;
use crate::support::Folder;

const LANGUAGE: &str = "fields = size -> S, L  coin -> DIME
    parametric_messages = ORDER (size)  CUP (size)  MENU {size}  PAY (coin)
    func next = S -> L  L -> L
    func partial = S -> L";
const LIST: &str = "<bugPatterns><patternLanguage>shop.lang</patternLanguage>
    <bugPattern><name>Bug</name><bugLanguage>p.dot</bugLanguage></bugPattern></bugPatterns>";
const CHECK: &str = "--ignore-refusals machine list.xml";
const WRONG_CUP: &str = "s -> t: I_ORDER[x:=size]
    t -> bug: O_CUP[y:=size] where x != y
    t -> t: other";
const NOT_OFFERED: &str = "s -> t: O_MENU[m:=size]
    t -> bug: O_CUP where next(size) !in m";

/// A pattern that starts in `s`. Each line of `edges` is like `s -> bug: O_x`.
fn pattern(edges: &str) -> String {
    let mut text = String::from("digraph { bug [shape=doublecircle]; __start0 -> s\n");
    for line in edges.lines() {
        let (nodes, label) = line.split_once(": ").unwrap();
        text += &format!("{nodes} [label=\"{label}\"]\n");
    }
    text + "}"
}

/// A list of one pattern with these `edges`, and a machine that does `trace`.
fn shop(edges: &str, trace: &str) -> Folder {
    Folder::with(&[
        ("shop.lang", LANGUAGE),
        ("list.xml", LIST),
        ("p.dot", &pattern(edges)),
        ("machine", &script(trace)),
    ])
}

#[rstest]
#[case::same_value(WRONG_CUP, "?S_ORDER !S_CUP", 0)]
#[case::another_value(WRONG_CUP, "?S_ORDER !L_CUP", 1)]
#[case::a_failed_guard_leaves_it_to_other(WRONG_CUP, "?L_ORDER !L_CUP !noise !S_CUP", 1)]
#[case::in_the_set(NOT_OFFERED, "!L_MENU !S_CUP", 0)]
#[case::not_in_the_set(NOT_OFFERED, "!S_MENU !S_CUP", 1)]
#[case::the_guard_sees_the_update(
    "s -> t: I_ORDER[x:=size]\nt -> bug: O_CUP[x:=size] where x == size",
    "?S_ORDER !L_CUP",
    1
)]
#[case::a_failed_guard_undoes_the_update(
    "s -> t: I_ORDER[x:=size; y:=size]\nt -> bug: O_CUP[x:=size] where x != x
    t -> u: other\nu -> bug: other_output where x == y",
    "?S_ORDER !L_CUP !done",
    1
)]
#[case::an_update_replaces_a_set(
    "s -> t: O_MENU[m:=size]\nt -> t: O_MENU[m:=size]\nt -> bug: O_CUP where size !in m",
    "!S_MENU !L_MENU !S_CUP",
    1
)]
#[case::guards_tell_edges_apart(
    "s -> t: I_ORDER[x:=size]\nt -> s: O_CUP where size == x\nt -> bug: O_CUP where size != x",
    "?S_ORDER !S_CUP ?L_ORDER !S_CUP",
    1
)]
#[case::an_input_completes_it(
    "s -> t: I_ORDER[x:=size]\nt -> bug: I_ORDER where size != x",
    "?S_ORDER ?L_ORDER",
    1
)]
#[case::either_direction(
    "s -> t: ORDER[x:=size]\nt -> bug: CUP where size != x",
    "?S_ORDER !L_CUP",
    1
)]
#[case::a_set_of_messages("s -> bug: {O_CUP, O_MENU}", "!L_MENU", 1)]
#[case::a_difference("s -> s: other - O_CUP\ns -> bug: O_x", "!L_CUP !x", 0)]
#[case::a_value_taken_out(
    "s -> bug: O_CUP - O_L_CUP[x:=size] where x !in partial(x)",
    "!S_CUP",
    1
)]
fn a_pattern_is_expanded(#[case] edges: &str, #[case] trace: &str, #[case] code: i32) {
    shop(edges, trace).run_line(CHECK).exits(code);
}

#[rstest]
#[case("s -> bug: O_CUP where size == S", "`S` may have no value")]
#[case(
    "s -> s: I_ORDER[x:=size]\ns -> bug: O_CUP where size == x",
    "`x` may have no value"
)]
#[case("s -> bug: O_CUP[size==S]", "has no update or guard")]
#[case("s -> bug: O_CUP when x != y", "has no update or guard")]
#[case("s -> bug: O_done\\nwhere x != y", "has no update or guard")]
#[case("s -> bug: O_CUP[x:=colour]", "unknown field `colour`")]
#[case("s -> bug: O_CUP[x:=coin]", "has no field `coin`")]
#[case("s -> bug: O_CUP[x:=size; y:=coin]", "has no field `coin`")]
#[case("s -> bug: O_TEA[x:=size]", "`TEA` has no field `size`")]
#[case("s -> bug: other[x:=size]", "`other` has no field `size`")]
#[case("s -> bug: O_CUP[coin:=size]", "cannot be assigned")]
#[case("s -> bug: O_CUP[x:=size", "expected `]`")]
#[case("s -> bug: O_CUP[x:=size] U O_MENU[x:=size]", "misplaced")]
#[case("s -> bug: O_CUP where size in partial(size)", "no result for `L`")]
#[case("s -> t: O_CUP[x:=size]\ns -> t: O_CUP[y:=size]", "both take")]
fn an_unclear_edge_is_refused(#[case] edges: &str, #[case] message: &str) {
    let line = 1 + edges.lines().count();
    shop(edges, "!S_CUP")
        .run_line(CHECK)
        .exits(2)
        .complains(&format!("p.dot:{line}:"))
        .complains(message);
}

#[test]
fn a_faulty_language_is_refused_at_its_line() {
    let folder = shop(WRONG_CUP, "!x");
    folder.write("shop.lang", "fields =\n size -> S,, L");
    folder.run_line(CHECK).exits(2).complains("shop.lang:2:");
}

#[rstest]
#[case(2, 100, "more states than the limit")]
#[case(150, 2, "more transitions than the limit")]
fn too_large_an_expansion_is_refused(
    #[case] value_count: usize,
    #[case] register_count: usize,
    #[case] message: &str,
) {
    let values = Vec::from_iter((0..value_count).map(|value| format!("V{value}"))).join(", ");
    let edge = |register| format!("s -> s: I_M[r{register}:=f]\n");
    let edges: String = (0..register_count).map(edge).collect();
    let folder = shop(&edges, "!x");
    let language = format!("fields = f -> {values} parametric_messages = M (f)");
    folder.write("shop.lang", &language);
    folder.run_line(CHECK).exits(2).complains(message);
}

#[test]
fn an_undeclared_value_gets_a_warning() {
    shop(WRONG_CUP, "?S_ORDER !XL_CUP")
        .run_line(CHECK)
        .exits(0)
        .complains("`CUP` does not take `!XL_CUP`");
}

#[test]
fn a_message_without_its_value_is_not_conclusive() {
    shop(WRONG_CUP, "?S_ORDER !CUP")
        .run_line(&format!("--strict {CHECK}"))
        .exits(3)
        .says("misses `!CUP`");
}

#[test]
fn a_message_in_another_format_is_not_conclusive() {
    let folder = shop(WRONG_CUP, "!S_CUP");
    folder.write("list.xml", LIST.replace("p.dot", "rule.yaml"));
    folder.write("rule.yaml", "formula: never CUP!");
    folder
        .run_line(&format!("--strict {CHECK}"))
        .exits(3)
        .says("gives `CUP` parameters");
}

#[test]
fn each_list_reads_a_pattern_in_its_own_language() {
    let folder = shop(WRONG_CUP, "?S_ORDER !XL_CUP");
    folder.write("wide.lang", LANGUAGE.replace("S, L", "S, L, XL"));
    folder.write("wide.xml", LIST.replace("shop.lang", "wide.lang"));
    folder.run_line(&format!("{CHECK} wide.xml")).exits(1);
}

#[rstest]
#[case("?S_ORDER !S_CUP", 0)]
#[case("?S_ORDER !L_CUP", 1)]
fn a_specification_has_registers_too(#[case] trace: &str, #[case] code: i32) {
    let folder = shop(WRONG_CUP, trace);
    let allowed = "digraph { __start0 -> s; s [shape=doublecircle]; t [shape=doublecircle]
        s -> t [label=\"I_ORDER[x:=size]\"]; t -> s [label=\"O_CUP where size == x\"] }";
    let list = "<bugPatterns><patternLanguage>shop.lang</patternLanguage>
        <specificationLanguage>p.dot</specificationLanguage></bugPatterns>";
    folder.write("p.dot", allowed);
    folder.write("list.xml", list);
    folder.run_line(CHECK).exits(code);
}
